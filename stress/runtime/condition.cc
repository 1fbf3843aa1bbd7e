#include "plumbline/stress/runtime/condition.h"

#include <threads.h>

#include <cerrno>
#include <climits>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/mutex.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using Condition = pthread_cond_t;

int WaitWithMutex(Thread& thread, const void* condition, void* lock,
                  Deadline deadline = {}) {
  auto* const mutex = static_cast<pthread_mutex_t*>(lock);
  if (!IsValid(deadline)) return EINVAL;
  if (RefusesUnlock(thread, mutex)) return EPERM;
  const bool woken = WaitOnCondition(
      thread, condition, [&] { ReleaseLock(thread, mutex); },
      PatienceOf(thread, deadline));
  LockMutex(thread, mutex);
  return woken ? 0 : TimeOut(thread, deadline);
}

// glibc keeps it in a bit of this field.
clockid_t ClockOf(const Condition* condition) {
  return (condition->__data.__wrefs & 2) != 0 ? CLOCK_MONOTONIC
                                              : CLOCK_REALTIME;
}

// Those that have been notified may still be on their way out.
int DestroyCondition(Thread& thread, const void* condition) {
  Renew(thread, condition);
  if (thread.world.waiters.ThreadsAt(condition).empty() ||
      thread.in_version_1())
    return 0;
  thread.Fail(Concat(thread.Name(),
                     " destroys a condition variable on which a thread waits (",
                     thread.Where(), ")"));
}

}  // namespace

bool WaitOnCondition(Thread& thread, const void* condition,
                     absl::FunctionRef<void()> unlock, Patience patience) {
  Waiters& waiters = thread.world.waiters;
  static_cast<void>(
      *static_cast<const volatile char*>(condition));  // A bad address crashes.
  waiters.Join(thread, condition, Cell::kCondition, [&] {
    thread.Check(condition, 1, Touch::kAtomicRead);
    return true;
  });
  unlock();
  return waiters.AwaitWaking(thread, condition, Cell::kCondition, patience);
}

void NotifyCondition(Thread& thread, const void* condition, int most) {
  static_cast<void>(*static_cast<const volatile char*>(condition));
  thread.Step({Cell::kCondition, condition, kWaitedBytes,
               AccessKind::kReadModifyWrite, "notify"},
              [&] {
                thread.Check(condition, 1, Touch::kAtomicRead);
                thread.world.waiters.Wake(thread, condition, most);
              });
}

PLUMBLINE_MODEL(int, pthread_cond_init,
                (Condition * c, const pthread_condattr_t* a), (c, a),
                (Renew(thread, c), original_pthread_cond_init(c, a)))
PLUMBLINE_MODEL(int, pthread_cond_destroy, (Condition * c), (c),
                DestroyCondition(thread, c))
PLUMBLINE_MODEL_SINCE(kVersion1, int, pthread_cond_wait,
                      (Condition * c, void* m), (c, m),
                      WaitWithMutex(thread, c, m))
PLUMBLINE_MODEL_SINCE(kVersion1, int, pthread_cond_timedwait,
                      (Condition * c, void* m, const timespec* t), (c, m, t),
                      WaitWithMutex(thread, c, m, {ClockOf(c), t}))
PLUMBLINE_MODEL_SINCE(kVersion1, int, pthread_cond_clockwait,
                      (Condition * c, void* m, clockid_t k, const timespec* t),
                      (c, m, k, t), WaitWithMutex(thread, c, m, {k, t}))
PLUMBLINE_MODEL_SINCE(kVersion1, int, pthread_cond_signal, (Condition * c), (c),
                      (NotifyCondition(thread, c, 1), 0))
PLUMBLINE_MODEL_SINCE(kVersion1, int, pthread_cond_broadcast, (Condition * c),
                      (c), (NotifyCondition(thread, c, INT_MAX), 0))

PLUMBLINE_MODEL(int, cnd_init, (cnd_t * c), (c),
                (Renew(thread, c), original_cnd_init(c)))
PLUMBLINE_MODEL(void, cnd_destroy, (cnd_t * c), (c),
                void(DestroyCondition(thread, c)))
PLUMBLINE_MODEL(int, cnd_wait, (cnd_t * c, mtx_t* m), (c, m),
                ResultOfC11(WaitWithMutex(thread, c, m)))
PLUMBLINE_MODEL(int, cnd_timedwait, (cnd_t * c, mtx_t* m, const timespec* t),
                (c, m, t),
                ResultOfC11(WaitWithMutex(thread, c, m, {CLOCK_REALTIME, t})))
PLUMBLINE_MODEL(int, cnd_signal, (cnd_t * c), (c),
                (NotifyCondition(thread, c, 1), thrd_success))
PLUMBLINE_MODEL(int, cnd_broadcast, (cnd_t * c), (c),
                (NotifyCondition(thread, c, INT_MAX), thrd_success))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
