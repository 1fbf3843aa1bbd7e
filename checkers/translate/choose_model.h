// The model of a file that names none, by what its calls look like.

#ifndef PLUMBLINE_CHECKERS_TRANSLATE_CHOOSE_MODEL_H_
#define PLUMBLINE_CHECKERS_TRANSLATE_CHOOSE_MODEL_H_

#include <memory>

#include "absl/status/statusor.h"
#include "plumbline/checkers/models/model.h"
#include "plumbline/checkers/translate/translate.h"

namespace plumbline::internal {

// As InferModel, but it knows synonyms, and looks at arguments and results. A
// model whose own names are used goes before one that has only synonyms.
absl::StatusOr<std::shared_ptr<const Model>> ChooseModelByCalls(
    const History& history, bool has_initial, const Wording& wording);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TRANSLATE_CHOOSE_MODEL_H_
