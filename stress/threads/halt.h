// The report of a run that ends for a reason that its calls do not show.

#ifndef PLUMBLINE_STRESS_THREADS_HALT_H_
#define PLUMBLINE_STRESS_THREADS_HALT_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/threads/black_box.h"

namespace plumbline::internal {

// Makes it a violation, whose culprits are the calls in flight.
void Blame(StressReport& report, const char* key, const Value& value,
           const std::string& reason);

// Makes it undecided, after Ctrl-C.
void Interrupt(StressReport& report, std::string_view model);

// Why a run's workers stopped for good.
struct Halt {
  RunPhase phase;
  std::string cause;
  bool hangs = false;
  // Why the last history that was checked is a violation, if it is one.
  std::string violation{};
};

// `so_far` has the recovered history, the model's name, and the counts of the
// rounds that were collected. It calls `options.on_history`. A halt outside the
// object's code is an error.
absl::StatusOr<StressReport> ReportOnHalt(const Halt& halt, StressReport so_far,
                                          const StressOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_HALT_H_
