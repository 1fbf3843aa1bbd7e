// Makes a run on real threads in a forked process, and reports on it.
//
// The child runs and checks the rounds, and sends their histories and its
// report. It tries to survive nothing: at a crash or a hang it notes the cause
// in the journal and ends. The parent makes the report from the journal, in the
// same way however the child has died.

#ifndef PLUMBLINE_STRESS_THREADS_ISOLATION_H_
#define PLUMBLINE_STRESS_THREADS_ISOLATION_H_

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/threads/journal.h"

namespace plumbline::internal {

using JournalledRun = absl::FunctionRef<absl::StatusOr<StressReport>(
    const StressOptions& options, Journal& journal)>;

// The child calls `run`. `options` must name the clock and the model, and
// `header` is that of the run's histories.
absl::StatusOr<StressReport> StressInAChild(const StressOptions& options,
                                            const Value::Object& header,
                                            JournalledRun run);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_ISOLATION_H_
