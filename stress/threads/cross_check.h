// A second opinion on a verdict.

#ifndef PLUMBLINE_STRESS_THREADS_CROSS_CHECK_H_
#define PLUMBLINE_STRESS_THREADS_CROSS_CHECK_H_

#include "absl/status/status.h"
#include "plumbline/checkers/check.h"

namespace plumbline::internal {

// Checks `history` with the engine that did not give `result`, and adds that
// engine's name to it. Fails if the two disagree. If either is undecided, so is
// `result`, since nothing was confirmed. Does nothing for a model that has only
// one engine.
absl::Status CrossCheck(const History& history, CheckOptions options,
                        CheckResult& result);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_CROSS_CHECK_H_
