// POSIX's read-write locks, on which std::shared_mutex rests. As in glibc's
// usual kind, a reader need not wait for a writer that is only waiting.

#include <pthread.h>

#include <cerrno>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using Rwlock = pthread_rwlock_t;

int LockRwlock(Thread& thread, const Rwlock* lock, Hold hold,
               Deadline deadline = {}) {
  const Lock& state = thread.world.locks[lock];
  if (!thread.in_version_1() && state.IsHeldBy(thread.index)) {
    if (state.owner == thread.index) return EDEADLK;
    if (hold == Hold::kShared &&
        lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
      thread.Refuse(
          "a lock that prefers writers is shared twice by one thread, which "
          "can deadlock");
  }
  return AcquireLock(thread, lock, hold, IsNever(thread, deadline))
             ? 0
             : TimeOut(thread, deadline);
}

}  // namespace

#define PLUMBLINE_RWLOCK(way, hold)                                         \
  PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_rwlock_##way,      \
                        (Rwlock * l), (l), LockRwlock(thread, l, hold))     \
  PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_rwlock_try##way,   \
                        (Rwlock * l), (l),                                  \
                        AcquireLock(thread, l, hold, false) ? 0 : EBUSY)    \
  PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_rwlock_timed##way, \
                        (Rwlock * l, const timespec* t), (l, t),            \
                        LockRwlock(thread, l, hold, {CLOCK_REALTIME, t}))   \
  PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_rwlock_clock##way, \
                        (Rwlock * l, clockid_t c, const timespec* t),       \
                        (l, c, t), LockRwlock(thread, l, hold, {c, t}))
PLUMBLINE_RWLOCK(rdlock, Hold::kShared)
PLUMBLINE_RWLOCK(wrlock, Hold::kAlone)
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_rwlock_unlock,
                      (Rwlock * l), (l), (ReleaseLock(thread, l), 0))
PLUMBLINE_MODEL(int, pthread_rwlock_init,
                (Rwlock * l, const pthread_rwlockattr_t* a), (l, a),
                (Renew(thread, l), original_pthread_rwlock_init(l, a)))
PLUMBLINE_MODEL(int, pthread_rwlock_destroy, (Rwlock * l), (l),
                DestroyLock(thread, l))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
