// absl::Mutex and absl::CondVar, whose atomics are inside a shared library. A
// thread that awaits a condition sleeps until a writer unlocks, and then looks
// again.

#include <climits>
#include <optional>

#include "absl/base/config.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/condition.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using AbseilMutex = absl::Mutex;

struct AbseilLimit {
  AbseilLimit() = default;
  // NOLINTBEGIN(google-explicit-constructor)
  AbseilLimit(absl::Duration length)
      : time(absl::ToTimespec(std::max(length, absl::ZeroDuration()))),
        relative(true) {}
  AbseilLimit(absl::Time end) : time(absl::ToTimespec(end)) {}
  // NOLINTEND(google-explicit-constructor)

  Deadline deadline() const {
    return {CLOCK_REALTIME, time.has_value() ? &*time : nullptr, relative};
  }

  std::optional<timespec> time;
  bool relative = false;
};

Hold HoldOn(Thread& thread, const AbseilMutex* mutex) {
  return thread.world.locks[mutex].owner == thread.index ? Hold::kAlone
                                                         : Hold::kShared;
}

// The waking is part of the unlock's step.
void UnlockAbseil(Thread& thread, const AbseilMutex* mutex,
                  bool may_have_written = true) {
  const bool wakes = may_have_written && HoldOn(thread, mutex) == Hold::kAlone;
  ReleaseLock(thread, mutex);
  if (wakes) thread.world.waiters.Wake(thread, mutex, INT_MAX);
}

// A writer that waits keeps readers out, so a second lock of any kind can
// deadlock.
void LockAbseil(Thread& thread, const AbseilMutex* mutex, Hold hold) {
  if (thread.world.locks[mutex].IsHeldBy(thread.index))
    thread.Fail(Concat("deadlock: ", thread.Name(),
                       " locks an absl::Mutex that it holds (", thread.Where(),
                       ")"));
  AcquireLock(thread, mutex, hold, /*waits=*/true);
}

bool Holds(Thread& thread, const absl::Condition& condition) {
  const std::uintptr_t caller = thread.caller;
  bool holds = false;
  thread.UnderTest([&] { holds = condition.Eval(); });
  thread.caller = caller;
  return holds;
}

bool AwaitAbseil(Thread& thread, const AbseilMutex* mutex,
                 const absl::Condition& condition,
                 const AbseilLimit& limit = {}, bool may_have_written = true) {
  const Hold hold = HoldOn(thread, mutex);
  for (bool in_time = true; !Holds(thread, condition);
       may_have_written = false) {
    if (!in_time) return false;
    in_time = WaitOnCondition(
        thread, mutex, [&] { UnlockAbseil(thread, mutex, may_have_written); },
        PatienceOf(thread, limit.deadline()));
    AcquireLock(thread, mutex, hold, /*waits=*/true);
    if (!in_time) TimeOut(thread, limit.deadline());
  }
  return true;
}

bool LockAbseilWhen(Thread& thread, const AbseilMutex* mutex, Hold hold,
                    const absl::Condition& condition,
                    const AbseilLimit& limit = {}) {
  LockAbseil(thread, mutex, hold);
  return AwaitAbseil(thread, mutex, condition, limit,
                     /*may_have_written=*/false);
}

void AssertHeld(Thread& thread, bool held) {
  if (!held)
    thread.Fail(Concat(thread.Name(),
                       " asserts that it holds a mutex, and does not (",
                       thread.Where(), ")"));
}

// Returns whether the time ran out.
bool WaitOnAbseil(Thread& thread, const absl::CondVar* condition,
                  const AbseilMutex* mutex, const AbseilLimit& limit = {}) {
  const Hold hold = HoldOn(thread, mutex);
  const bool woken = WaitOnCondition(
      thread, condition, [&] { UnlockAbseil(thread, mutex); },
      PatienceOf(thread, limit.deadline()));
  AcquireLock(thread, mutex, hold, /*waits=*/true);
  if (!woken) TimeOut(thread, limit.deadline());
  return !woken;
}

}  // namespace

// `tail` ends the mangled name. The build gives its start, which has Abseil's
// version.
#define PLUMBLINE_JOIN(a, b) a##b
#define PLUMBLINE_MANGLED(start, tail) PLUMBLINE_JOIN(start, tail)
#define PLUMBLINE_EXPANDED(...) PLUMBLINE_MODEL(__VA_ARGS__)
#define PLUMBLINE_ABSEIL(Result, tail, ...)                                 \
  PLUMBLINE_EXPANDED(                                                       \
      Result,                                                               \
      PLUMBLINE_MANGLED(PLUMBLINE_MANGLED(_ZN, PLUMBLINE_ABSEIL_NAMESPACE), \
                        tail),                                              \
      __VA_ARGS__)
#define PLUMBLINE_ABSEIL_CONST(Result, tail, ...)                            \
  PLUMBLINE_EXPANDED(                                                        \
      Result,                                                                \
      PLUMBLINE_MANGLED(PLUMBLINE_MANGLED(_ZNK, PLUMBLINE_ABSEIL_NAMESPACE), \
                        tail),                                               \
      __VA_ARGS__)
#define PLUMBLINE_WHEN AbseilMutex *m, const absl::Condition &c

PLUMBLINE_ABSEIL(void, 5Mutex4LockEv, (AbseilMutex * m), (m),
                 LockAbseil(thread, m, Hold::kAlone))
PLUMBLINE_ABSEIL(bool, 5Mutex7TryLockEv, (AbseilMutex * m), (m),
                 AcquireLock(thread, m, Hold::kAlone, false))
PLUMBLINE_ABSEIL(void, 5Mutex6UnlockEv, (AbseilMutex * m), (m),
                 UnlockAbseil(thread, m))
PLUMBLINE_ABSEIL(void, 5Mutex10ReaderLockEv, (AbseilMutex * m), (m),
                 LockAbseil(thread, m, Hold::kShared))
PLUMBLINE_ABSEIL(bool, 5Mutex13ReaderTryLockEv, (AbseilMutex * m), (m),
                 AcquireLock(thread, m, Hold::kShared, false))
PLUMBLINE_ABSEIL(void, 5Mutex12ReaderUnlockEv, (AbseilMutex * m), (m),
                 UnlockAbseil(thread, m))
PLUMBLINE_ABSEIL_CONST(void, 5Mutex10AssertHeldEv, (const AbseilMutex* m), (m),
                       AssertHeld(thread, HoldOn(thread, m) == Hold::kAlone))
PLUMBLINE_ABSEIL_CONST(void, 5Mutex16AssertReaderHeldEv, (const AbseilMutex* m),
                       (m),
                       AssertHeld(thread,
                                  thread.world.locks[m].IsHeldBy(thread.index)))
PLUMBLINE_ABSEIL(void, 5MutexD1Ev, (AbseilMutex * m), (m), Renew(thread, m))

PLUMBLINE_ABSEIL(void, 5Mutex5AwaitERKNS0_9ConditionE, (PLUMBLINE_WHEN), (m, c),
                 void(AwaitAbseil(thread, m, c)))
PLUMBLINE_ABSEIL(bool, 5Mutex16AwaitWithTimeoutERKNS0_9ConditionENS0_8DurationE,
                 (PLUMBLINE_WHEN, absl::Duration t), (m, c, t),
                 AwaitAbseil(thread, m, c, t))
PLUMBLINE_ABSEIL(bool, 5Mutex17AwaitWithDeadlineERKNS0_9ConditionENS0_4TimeE,
                 (PLUMBLINE_WHEN, absl::Time t), (m, c, t),
                 AwaitAbseil(thread, m, c, t))
PLUMBLINE_ABSEIL(void, 5Mutex8LockWhenERKNS0_9ConditionE, (PLUMBLINE_WHEN),
                 (m, c), void(LockAbseilWhen(thread, m, Hold::kAlone, c)))
PLUMBLINE_ABSEIL(bool,
                 5Mutex19LockWhenWithTimeoutERKNS0_9ConditionENS0_8DurationE,
                 (PLUMBLINE_WHEN, absl::Duration t), (m, c, t),
                 LockAbseilWhen(thread, m, Hold::kAlone, c, t))
PLUMBLINE_ABSEIL(bool, 5Mutex20LockWhenWithDeadlineERKNS0_9ConditionENS0_4TimeE,
                 (PLUMBLINE_WHEN, absl::Time t), (m, c, t),
                 LockAbseilWhen(thread, m, Hold::kAlone, c, t))
PLUMBLINE_ABSEIL(void, 5Mutex14ReaderLockWhenERKNS0_9ConditionE,
                 (PLUMBLINE_WHEN), (m, c),
                 void(LockAbseilWhen(thread, m, Hold::kShared, c)))
PLUMBLINE_ABSEIL(
    bool, 5Mutex25ReaderLockWhenWithTimeoutERKNS0_9ConditionENS0_8DurationE,
    (PLUMBLINE_WHEN, absl::Duration t), (m, c, t),
    LockAbseilWhen(thread, m, Hold::kShared, c, t))
PLUMBLINE_ABSEIL(bool,
                 5Mutex26ReaderLockWhenWithDeadlineERKNS0_9ConditionENS0_4TimeE,
                 (PLUMBLINE_WHEN, absl::Time t), (m, c, t),
                 LockAbseilWhen(thread, m, Hold::kShared, c, t))

PLUMBLINE_ABSEIL(void, 7CondVar4WaitEPNS0_5MutexE,
                 (absl::CondVar * v, AbseilMutex* m), (v, m),
                 void(WaitOnAbseil(thread, v, m)))
PLUMBLINE_ABSEIL(bool, 7CondVar15WaitWithTimeoutEPNS0_5MutexENS0_8DurationE,
                 (absl::CondVar * v, AbseilMutex* m, absl::Duration t),
                 (v, m, t), WaitOnAbseil(thread, v, m, t))
PLUMBLINE_ABSEIL(bool, 7CondVar16WaitWithDeadlineEPNS0_5MutexENS0_4TimeE,
                 (absl::CondVar * v, AbseilMutex* m, absl::Time t), (v, m, t),
                 WaitOnAbseil(thread, v, m, t))
PLUMBLINE_ABSEIL(void, 7CondVar6SignalEv, (absl::CondVar * v), (v),
                 NotifyCondition(thread, v, 1))
PLUMBLINE_ABSEIL(void, 7CondVar9SignalAllEv, (absl::CondVar * v), (v),
                 NotifyCondition(thread, v, INT_MAX))
PLUMBLINE_ABSEIL(void, 7CondVarD1Ev, (absl::CondVar * v), (v), Renew(thread, v))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
