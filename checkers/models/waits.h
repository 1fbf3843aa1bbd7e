// Where a model's operation waits.

#ifndef PLUMBLINE_CHECKERS_MODELS_WAITS_H_
#define PLUMBLINE_CHECKERS_MODELS_WAITS_H_

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "plumbline/checkers/models/model.h"
#include "plumbline/checkers/spec.h"

namespace plumbline::internal {

// A call that changes nothing, and is legal just where another with the same
// arguments would wait: a pop that finds nothing, or a try_lock that fails.
struct Refusal {
  std::string name;
  Value result;
};

// Nothing if the operation cannot wait.
std::optional<Refusal> RefusalOf(const Model& model,
                                 std::string_view operation);

// Of all that `state` stands for, it keeps those in which a call with `args`
// waits, or else those in which it does not. Returns whether any is left.
using WaitFilter =
    std::function<bool(State& state, std::span<const Value> args, bool waits)>;
using WaitFilters = std::map<std::string, WaitFilter, std::less<>>;

// `own` is a user's model. In the result, those operations wait.
Spec WithWaits(const Spec& own, WaitFilters filters);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_WAITS_H_
