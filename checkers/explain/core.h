// Reduces a violation to its core: calls that fail by themselves, and from
// which no step of steps.h can take more.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_CORE_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_CORE_H_

#include <chrono>
#include <optional>
#include <vector>

#include "plumbline/checkers/check.h"

namespace plumbline::internal {

struct Core {
  // Its calls keep their lines. A call whose return does not matter is pending.
  History history;
  std::vector<OpIndex> origin;  // Each call's index in the whole history.
  CheckResult result;           // Of checking `history`.
  // The call before which the calls are left out because it fixes the state.
  std::optional<OpIndex> anchor;
  bool out_of_time = false;
};

// `result` is the violation that Check gave for `history` with `options`.
Core FindCore(const History& history, const CheckOptions& options,
              const CheckResult& result,
              std::chrono::duration<double> time_limit);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_CORE_H_
