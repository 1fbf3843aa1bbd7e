// Results for updates that return nothing in their model, as a header may say:
//
//   "result_of":{"inc":"new","write":"old"}
//
// The result is then what a read would give just before the update, or just
// after. An erase may instead say whether the key held anything.

#ifndef PLUMBLINE_CHECKERS_MODELS_UPDATE_RESULTS_H_
#define PLUMBLINE_CHECKERS_MODELS_UPDATE_RESULTS_H_

#include "absl/status/statusor.h"
#include "plumbline/checkers/models/model.h"

namespace plumbline::internal {

inline constexpr const char* kResultOf = "result_of";

// Whether `model` has a read that gives all of its state, or of a key's.
bool CanHaveUpdateResults(const Model& model);

// `readings` is the header's member.
absl::StatusOr<Model> WithUpdateResults(Model model, const Value& readings);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_UPDATE_RESULTS_H_
