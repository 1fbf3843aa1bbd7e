// Condition variables ([thread.condition]). A wait joins the waiters, unlocks,
// is woken or runs out of time, and locks again; only the mutex gives edges.

#ifndef PLUMBLINE_STRESS_RUNTIME_CONDITION_H_
#define PLUMBLINE_STRESS_RUNTIME_CONDITION_H_

#include "absl/functional/function_ref.h"
#include "plumbline/stress/runtime/clock.h"

namespace plumbline::internal {

class Thread;

// All of a wait but the locking again. It returns false if the time ran out.
bool WaitOnCondition(Thread& thread, const void* condition,
                     absl::FunctionRef<void()> unlock, Patience patience);

void NotifyCondition(Thread& thread, const void* condition, int most);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_CONDITION_H_
