// The names, arguments and plain answers of calls, as a model has them.

#ifndef PLUMBLINE_CHECKERS_TRANSLATE_TERMS_H_
#define PLUMBLINE_CHECKERS_TRANSLATE_TERMS_H_

#include <string>
#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "plumbline/checkers/models/model.h"
#include "plumbline/checkers/translate/translate.h"

namespace plumbline::internal {

// The model's own for `name`, in any letter case or as a synonym; else `name`.
std::string NameIn(const Model& model, std::string_view name);

// Null if `model` has no such operation.
const Signature* SignatureIn(const Model& model, std::string_view name);

// Quickly: whether a translation surely has nothing to do.
bool IsInTermsOf(const Model& model, const History& history, Spelling spelling);

struct Translation {
  History history;
  // Words that stood where the model has no argument or no result.
  absl::flat_hash_set<Value> fillers;
};

absl::StatusOr<Translation> InTermsOf(const Model& model,
                                      const History& history,
                                      const Wording& wording);

// Whether `op` gives a list or an object where its model gives one item.
bool MayWrapAValue(const Model& model, const History& history,
                   const Operation& op);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TRANSLATE_TERMS_H_
