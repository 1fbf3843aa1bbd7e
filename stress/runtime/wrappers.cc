// The library calls that the linker sends here; scripts/instrument.cmake lists
// them. Outside a simulation, each goes on to the real one.
//
// In a simulation time is not real. A call with a time limit may run out at any
// step, and the clocks then jump to its deadline.

#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <climits>
#include <condition_variable>
#include <cstdarg>
#include <mutex>

#include "plumbline/stress/runtime/blocking.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)

// Defines the wrapper of `name`. In a simulation it returns `simulated`, which
// may use `thread`.
#define PLUMBLINE_WRAP(Result, name, parameters, arguments, simulated) \
  extern "C" Result __real_##name parameters;                          \
  extern "C" Result __wrap_##name parameters {                         \
    const InRuntime runtime(__builtin_return_address(0));              \
    if (runtime.thread == nullptr) return __real_##name arguments;     \
    SimulatedThread& thread = *runtime.thread;                         \
    return simulated;                                                  \
  }

namespace plumbline::internal {
namespace {

using Mutex = pthread_mutex_t;
using SharedMutex = pthread_rwlock_t;
using Condition = pthread_cond_t;
using Deadline = const timespec*;

std::int64_t NanosecondsOf(const timespec& time) {
  constexpr std::int64_t kLongestSeconds = 1 << 30;
  return std::min<std::int64_t>(time.tv_sec, kLongestSeconds) * 1'000'000'000 +
         time.tv_nsec;
}

int TimeOut(SimulatedThread& thread, Deadline deadline) {
  if (deadline == nullptr) return EINVAL;
  thread.simulation.nanoseconds =
      std::max(thread.simulation.nanoseconds, NanosecondsOf(*deadline));
  return ETIMEDOUT;
}

int Sleep(SimulatedThread& thread, std::int64_t nanoseconds) {
  thread.simulation.nanoseconds += nanoseconds;
  Yield(thread);
  return 0;
}

Hold HoldOf(const Mutex* mutex) {
  return (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE
             ? Hold::kRecursive
             : Hold::kAlone;
}

int Lock(SimulatedThread& thread, const void* lock, Hold hold,
         Deadline deadline = nullptr) {
  return AcquireLock(thread, lock, hold, deadline == nullptr)
             ? 0
             : TimeOut(thread, deadline);
}

int TryLock(SimulatedThread& thread, const void* lock, Hold hold) {
  return AcquireLock(thread, lock, hold, /*waits=*/false) ? 0 : EBUSY;
}

int Unlock(SimulatedThread& thread, const void* lock) {
  ReleaseLock(thread, lock);
  return 0;
}

int Wait(SimulatedThread& thread, const void* condition, Mutex* mutex,
         Deadline deadline = nullptr) {
  JoinWaiters(thread, condition, CellKind::kCondition, [] { return true; });
  ReleaseLock(thread, mutex);
  const bool woken =
      AwaitWaking(thread, condition, CellKind::kCondition, deadline == nullptr);
  Lock(thread, mutex, HoldOf(mutex));
  return woken ? 0 : TimeOut(thread, deadline);
}

int Notify(SimulatedThread& thread, const void* condition, int most) {
  Wake(thread, condition, CellKind::kCondition, most);
  return 0;
}

// The first byte of a static's guard says whether it is made, and the
// compiler's own code reads that with acquire order.
int EnterGuard(SimulatedThread& thread, const char* guard) {
  AcquireLock(thread, guard + 2, Hold::kAlone, /*waits=*/true, CellKind::kOnce);
  if (*guard == 0) return 1;
  ReleaseLock(thread, guard + 2, CellKind::kOnce);
  return 0;
}

void LeaveGuard(SimulatedThread& thread, char* guard, bool made) {
  ReleaseLock(thread, guard + 2, CellKind::kOnce);
  if (!made) return;
  thread.simulation.races.Store(thread.index, AddressOf(guard),
                                std::memory_order_release);
  *guard = 1;
}

long Futex(SimulatedThread& thread, const int* word, int operation, int value,
           Deadline limit) {
  const int command = operation & FUTEX_CMD_MASK;
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
    return Wake(thread, word, CellKind::kFutex, value);
  if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)
    thread.Refuse("a futex can be explored only with wait and wake");
  if (!JoinWaiters(thread, word, CellKind::kFutex,
                   [&] { return *word == value; })) {
    errno = EAGAIN;
    return -1;
  }
  if (AwaitWaking(thread, word, CellKind::kFutex, limit == nullptr)) return 0;
  if (command == FUTEX_WAIT && limit != nullptr)
    thread.simulation.nanoseconds += NanosecondsOf(*limit);
  errno = command == FUTEX_WAIT ? ETIMEDOUT : TimeOut(thread, limit);
  return -1;
}

}  // namespace

PLUMBLINE_WRAP(int, pthread_mutex_lock, (Mutex * m), (m),
               Lock(thread, m, HoldOf(m)))
PLUMBLINE_WRAP(int, pthread_mutex_trylock, (Mutex * m), (m),
               TryLock(thread, m, HoldOf(m)))
PLUMBLINE_WRAP(int, pthread_mutex_timedlock, (Mutex * m, Deadline d), (m, d),
               Lock(thread, m, HoldOf(m), d))
PLUMBLINE_WRAP(int, pthread_mutex_clocklock,
               (Mutex * m, clockid_t c, Deadline d), (m, c, d),
               Lock(thread, m, HoldOf(m), d))
PLUMBLINE_WRAP(int, pthread_mutex_unlock, (Mutex * m), (m), Unlock(thread, m))

#define PLUMBLINE_WRAP_SHARED(way, hold)                                \
  PLUMBLINE_WRAP(int, pthread_rwlock_##way, (SharedMutex * m), (m),     \
                 Lock(thread, m, hold))                                 \
  PLUMBLINE_WRAP(int, pthread_rwlock_try##way, (SharedMutex * m), (m),  \
                 TryLock(thread, m, hold))                              \
  PLUMBLINE_WRAP(int, pthread_rwlock_timed##way,                        \
                 (SharedMutex * m, Deadline d), (m, d),                 \
                 Lock(thread, m, hold, d))                              \
  PLUMBLINE_WRAP(int, pthread_rwlock_clock##way,                        \
                 (SharedMutex * m, clockid_t c, Deadline d), (m, c, d), \
                 Lock(thread, m, hold, d))
PLUMBLINE_WRAP_SHARED(rdlock, Hold::kShared)
PLUMBLINE_WRAP_SHARED(wrlock, Hold::kAlone)
PLUMBLINE_WRAP(int, pthread_rwlock_unlock, (SharedMutex * m), (m),
               Unlock(thread, m))

PLUMBLINE_WRAP(int, pthread_cond_wait, (Condition * v, Mutex* m), (v, m),
               Wait(thread, v, m))
PLUMBLINE_WRAP(int, pthread_cond_timedwait,
               (Condition * v, Mutex* m, Deadline d), (v, m, d),
               Wait(thread, v, m, d))
PLUMBLINE_WRAP(int, pthread_cond_clockwait,
               (Condition * v, Mutex* m, clockid_t c, Deadline d), (v, m, c, d),
               Wait(thread, v, m, d))
PLUMBLINE_WRAP(int, pthread_cond_signal, (Condition * v), (v),
               Notify(thread, v, 1))
PLUMBLINE_WRAP(int, pthread_cond_broadcast, (Condition * v), (v),
               Notify(thread, v, INT_MAX))

// These of std::condition_variable are inside libstdc++. It is at the address
// of its pthread_cond_t.
PLUMBLINE_WRAP(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,
               (void* v, std::unique_lock<std::mutex>* lock), (v, lock),
               void(Wait(thread, v, lock->mutex()->native_handle())))
PLUMBLINE_WRAP(void, _ZNSt18condition_variable10notify_oneEv, (void* v), (v),
               void(Notify(thread, v, 1)))
PLUMBLINE_WRAP(void, _ZNSt18condition_variable10notify_allEv, (void* v), (v),
               void(Notify(thread, v, INT_MAX)))

// A time_point is returned as its count of nanoseconds.
PLUMBLINE_WRAP(std::int64_t, _ZNSt6chrono3_V212steady_clock3nowEv, (), (),
               thread.simulation.nanoseconds += 1000)
PLUMBLINE_WRAP(std::int64_t, _ZNSt6chrono3_V212system_clock3nowEv, (), (),
               thread.simulation.nanoseconds += 1000)
PLUMBLINE_WRAP(int, sched_yield, (), (), Sleep(thread, 0))
PLUMBLINE_WRAP(int, usleep, (useconds_t length), (length),
               Sleep(thread, std::int64_t{length} * 1000))
PLUMBLINE_WRAP(int, nanosleep, (Deadline length, timespec* left),
               (length, left), Sleep(thread, NanosecondsOf(*length)))

PLUMBLINE_WRAP(int, __cxa_guard_acquire, (char* guard), (guard),
               EnterGuard(thread, guard))
PLUMBLINE_WRAP(void, __cxa_guard_release, (char* guard), (guard),
               LeaveGuard(thread, guard, true))
PLUMBLINE_WRAP(void, __cxa_guard_abort, (char* guard), (guard),
               LeaveGuard(thread, guard, false))

PLUMBLINE_WRAP(
    int, pthread_create,
    (void* handle, void* attributes, void* start, void* argument),
    (handle, attributes, start, argument),
    (thread.Refuse("code that starts threads of its own cannot be explored"),
     0))
PLUMBLINE_WRAP(
    void,
    _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
    (void* self, void* state, void* depend), (self, state, depend),
    thread.Refuse("code that starts threads of its own cannot be explored"))

// The real one runs `start`, as code under test, and finds no other thread in
// it.
extern "C" int __real_pthread_once(pthread_once_t* once, void (*start)());
extern "C" int __wrap_pthread_once(pthread_once_t* once, void (*start)()) {
  struct Held {
    ~Held() {
      const InRuntime runtime(nullptr);
      if (runtime.thread != nullptr)
        ReleaseLock(*runtime.thread, once, CellKind::kOnce);
    }
    pthread_once_t* once;
  };
  if (const InRuntime runtime(__builtin_return_address(0));
      runtime.thread != nullptr) {
    AcquireLock(*runtime.thread, once, Hold::kAlone, /*waits=*/true,
                CellKind::kOnce);
  }
  const Held held = {once};
  return __real_pthread_once(once, start);
}

// std::atomic::wait, semaphores, latches and barriers all come down to a futex.
extern "C" long __real_syscall(long number, ...);
extern "C" long __wrap_syscall(long number, void* a, long b, long c, void* d,
                               long e, long f) {
  if (number == SYS_futex) {
    if (const InRuntime runtime(__builtin_return_address(0));
        runtime.thread != nullptr) {
      return Futex(*runtime.thread, static_cast<const int*>(a),
                   static_cast<int>(b), static_cast<int>(c),
                   static_cast<Deadline>(d));
    }
  }
  return __real_syscall(number, a, b, c, d, e, f);
}

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
