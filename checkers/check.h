// Decides whether a history is linearizable.
//
//   absl::StatusOr<CheckResult> result = Check(history);
//   if (result.ok() && result->verdict == Verdict::kViolation) {
//     std::cout << result->reason << '\n';
//   }

#ifndef PLUMBLINE_CHECKERS_CHECK_H_
#define PLUMBLINE_CHECKERS_CHECK_H_

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/progress.h"
#include "plumbline/checkers/spec.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"

namespace plumbline {

struct CheckOptions {
  // If empty: the header's, else the one model that has every operation.
  Spec model{};
  // If absent: the header's, else the model's own.
  std::optional<Value> initial{};
  // "clan", "monitor", "tailored", "wing-gong", or "auto" to let it choose.
  std::string engine = "auto";

  // Limits on the searches; reaching one gives kUndecided. By default
  // there is no timeout, and it may use half of the memory available.
  std::optional<std::chrono::duration<double>> timeout{};
  std::optional<std::size_t> max_memory_bytes{};

  internal::CheckProgress* progress = nullptr;  // For the command alone.

  // With kSequential, the engine must be "auto" and keys not "independent".
  Consistency consistency = Consistency::kLinearizable;
};

// The header may also hold a container's "capacity", "spurious" failures
// to allow, such as {"pop": null}, whether keys are "independent", and which
// calls wait (core/waiting.h).
//
// Fails if the options are bad or the history is ill-formed. A verdict of
// kLinearizable is given only once its order has been verified.
absl::StatusOr<CheckResult> Check(const History& history,
                                  const CheckOptions& options = {});

namespace internal {

// What CheckOptions::engine may be.
std::vector<std::string> EngineNames();

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CHECKERS_CHECK_H_
