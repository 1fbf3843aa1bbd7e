// Locks and waits, as steps that the scheduler can see to be blocked.

#ifndef PLUMBLINE_STRESS_RUNTIME_BLOCKING_H_
#define PLUMBLINE_STRESS_RUNTIME_BLOCKING_H_

#include <cstdint>

#include "plumbline/stress/runtime/simulation.h"

namespace plumbline::internal {

enum class Hold : std::uint8_t { kAlone, kShared, kRecursive };

// Unless it `waits`, it returns false where it would have to.
bool AcquireLock(SimulatedThread& thread, const volatile void* lock, Hold hold,
                 bool waits, CellKind cell = CellKind::kMutex);
void ReleaseLock(SimulatedThread& thread, const volatile void* lock,
                 CellKind cell = CellKind::kMutex);

// Waiting has two steps, so that a mutex can be unlocked between them. The
// first joins the waiters if `should_wait` says so. The second, unless it
// `waits`, returns false if nobody has woken the thread.
bool JoinWaiters(SimulatedThread& thread, const volatile void* object,
                 CellKind cell, const std::function<bool()>& should_wait);
bool AwaitWaking(SimulatedThread& thread, const volatile void* object,
                 CellKind cell, bool waits);

// Any `most` of the waiters, as the schedule chooses. Returns how many.
int Wake(SimulatedThread& thread, const volatile void* object, CellKind cell,
         int most);

void Yield(SimulatedThread& thread);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_BLOCKING_H_
