// Histories with calls that wait (core/waiting.h).
//
// Calls may still wait at the end just if some linearization of the others
// leaves a state in which none of them can go on: the stuck histories of
// Burckhardt, Dern, Musuvathi and Tan, "Line-Up" (PLDI 2010). So each is
// replaced by its Refusal, made after all else, and any engine decides.

#ifndef PLUMBLINE_CHECKERS_STUCK_H_
#define PLUMBLINE_CHECKERS_STUCK_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/checkers/check.h"

namespace plumbline::internal {

inline constexpr std::string_view kLostWakeUp = "lost wake-up: ";
inline constexpr const char* kOnlyLinearizability =
    "calls that wait can be checked only for linearizability";

// For Check.
absl::StatusOr<CheckResult> CheckWithWaitingCalls(const History& history,
                                                  const CheckOptions& options);

// Only whether those calls are right to wait, with no reason. It is undecided
// for a history that is ill-formed.
Verdict MayAllWait(const History& history, const CheckOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_STUCK_H_
