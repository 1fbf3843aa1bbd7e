#include "plumbline/stress/runtime/mutex.h"

#include <threads.h>

#include <cerrno>
#include <cstdio>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using Mutex = pthread_mutex_t;

int TypeOfMutex(const Mutex* mutex) { return mutex->__data.__kind & 3; }

Hold HoldOf(Thread& thread, const Mutex* mutex) {
  constexpr int kRobust = 16;  // glibc's flag.
  if ((mutex->__data.__kind & kRobust) != 0 && !thread.in_version_1())
    thread.Refuse("a robust mutex cannot be explored");
  return TypeOfMutex(mutex) == PTHREAD_MUTEX_RECURSIVE ? Hold::kRecursive
                                                       : Hold::kAlone;
}

int TryLockMutex(Thread& thread, Mutex* mutex) {
  return AcquireLock(thread, mutex, HoldOf(thread, mutex), /*waits=*/false)
             ? 0
             : EBUSY;
}

int Renewed(Thread& thread, const volatile void* object, int result) {
  Renew(thread, object);
  return result;
}

int Unlocked(Thread& thread, const volatile void* lock) {
  ReleaseLock(thread, lock);
  return 0;
}

Mutex* MutexIn(mtx_t* mutex) { return reinterpret_cast<Mutex*>(mutex); }

}  // namespace

int LockMutex(Thread& thread, Mutex* mutex, Deadline deadline) {
  if (TypeOfMutex(mutex) == PTHREAD_MUTEX_ERRORCHECK &&
      thread.world.locks[mutex].owner == thread.index && !thread.in_version_1())
    return EDEADLK;
  return AcquireLock(thread, mutex, HoldOf(thread, mutex),
                     IsNever(thread, deadline))
             ? 0
             : TimeOut(thread, deadline);
}

// std::recursive_mutex is of such a kind, but drops the error; for it, C++
// makes the unlock undefined.
bool RefusesUnlock(Thread& thread, const Mutex* mutex) {
  const int type = TypeOfMutex(mutex);
  if ((type != PTHREAD_MUTEX_ERRORCHECK && type != PTHREAD_MUTEX_RECURSIVE) ||
      thread.in_version_1() || thread.world.locks[mutex].owner == thread.index)
    return false;
  const std::vector<SourceFrame>& frames =
      thread.world.symbols.FramesAt(thread.caller);
  return frames.empty() || !frames[0].function.starts_with("__gthread");
}

int UnlockMutex(Thread& thread, Mutex* mutex) {
  return RefusesUnlock(thread, mutex) ? EPERM : Unlocked(thread, mutex);
}

int ResultOfC11(int error) {
  if (error == 0) return thrd_success;
  return error == EBUSY       ? thrd_busy
         : error == ETIMEDOUT ? thrd_timedout
                              : thrd_error;
}

PLUMBLINE_MODEL(int, pthread_mutex_init,
                (Mutex * m, const pthread_mutexattr_t* a), (m, a),
                Renewed(thread, m, original_pthread_mutex_init(m, a)))
PLUMBLINE_MODEL(int, pthread_mutex_destroy, (Mutex * m), (m),
                DestroyLock(thread, m))
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_mutex_lock, (Mutex * m),
                      (m), LockMutex(thread, m))
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_mutex_trylock,
                      (Mutex * m), (m), TryLockMutex(thread, m))
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_mutex_timedlock,
                      (Mutex * m, const timespec* t), (m, t),
                      LockMutex(thread, m, {CLOCK_REALTIME, t}))
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_mutex_clocklock,
                      (Mutex * m, clockid_t c, const timespec* t), (m, c, t),
                      LockMutex(thread, m, {c, t}))
PLUMBLINE_MODEL_SINCE(kVersion1InProgram, int, pthread_mutex_unlock,
                      (Mutex * m), (m), UnlockMutex(thread, m))

PLUMBLINE_MODEL(int, mtx_init, (mtx_t * m, int type), (m, type),
                Renewed(thread, m, original_mtx_init(m, type)))
PLUMBLINE_MODEL(void, mtx_destroy, (mtx_t * m), (m),
                void(DestroyLock(thread, m)))
PLUMBLINE_MODEL(int, mtx_lock, (mtx_t * m), (m),
                ResultOfC11(LockMutex(thread, MutexIn(m))))
PLUMBLINE_MODEL(int, mtx_trylock, (mtx_t * m), (m),
                ResultOfC11(TryLockMutex(thread, MutexIn(m))))
PLUMBLINE_MODEL(int, mtx_timedlock, (mtx_t * m, const timespec* t), (m, t),
                ResultOfC11(LockMutex(thread, MutexIn(m), {CLOCK_REALTIME, t})))
PLUMBLINE_MODEL(int, mtx_unlock, (mtx_t * m), (m), Unlocked(thread, m))

// A spin lock is a mutex that is never recursive, and a stream's lock one that
// is.
PLUMBLINE_MODEL(int, pthread_spin_init, (pthread_spinlock_t * s, int shared),
                (s, shared),
                Renewed(thread, s, original_pthread_spin_init(s, shared)))
PLUMBLINE_MODEL(int, pthread_spin_destroy, (pthread_spinlock_t * s), (s),
                DestroyLock(thread, s))
PLUMBLINE_MODEL(int, pthread_spin_lock, (pthread_spinlock_t * s), (s),
                AcquireLock(thread, s, Hold::kAlone, true) ? 0 : EBUSY)
PLUMBLINE_MODEL(int, pthread_spin_trylock, (pthread_spinlock_t * s), (s),
                AcquireLock(thread, s, Hold::kAlone, false) ? 0 : EBUSY)
PLUMBLINE_MODEL(int, pthread_spin_unlock, (pthread_spinlock_t * s), (s),
                Unlocked(thread, s))
PLUMBLINE_MODEL(void, flockfile, (FILE * f), (f),
                void(AcquireLock(thread, f, Hold::kRecursive, true)))
PLUMBLINE_MODEL(int, ftrylockfile, (FILE * f), (f),
                AcquireLock(thread, f, Hold::kRecursive, false) ? 0 : EBUSY)
PLUMBLINE_MODEL(void, funlockfile, (FILE * f), (f), ReleaseLock(thread, f))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
