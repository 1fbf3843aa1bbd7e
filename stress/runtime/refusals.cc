// What is not modelled, and would give a wrong verdict if it were let through.
// Each ends the run with an error that names it.

#include <pthread.h>

#include <cerrno>
#include <csignal>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/pool.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

constexpr const char* kStartsThreads =
    "code that starts threads of its own cannot be explored";

// The engine's own; see explore/tripwire.h.
constexpr bool IsTheEngines(int signal) {
  return signal == SIGSEGV || signal == SIGSYS || signal == SIGTRAP;
}

}  // namespace

// None takes more than six arguments, or any that is not a word.
#define PLUMBLINE_REFUSE(name, why)                                 \
  PLUMBLINE_MODEL(long, name,                                       \
                  (long a, long b, long c, long d, long e, long f), \
                  (a, b, c, d, e, f), (thread.Refuse(why), 0))
#define PLUMBLINE_UNSUPPORTED(name) \
  PLUMBLINE_REFUSE(name, #name " cannot be explored")

PLUMBLINE_REPLACE(int, pthread_create,
                  (void* handle, void* attributes, void* start,
                   void* argument)) {
  if (under_test != nullptr)
    InRuntime(PLUMBLINE_CALLER, Since::kVersion1)
        .thread->Refuse(kStartsThreads);
  // A worker's checks make do with one thread.
  if (engine_heap != nullptr && engine_heap->sealed) return EAGAIN;
  return original_pthread_create(handle, attributes, start, argument);
}

PLUMBLINE_REFUSE(thrd_create, kStartsThreads)
PLUMBLINE_UNSUPPORTED(pthread_join)
PLUMBLINE_UNSUPPORTED(pthread_tryjoin_np)
PLUMBLINE_UNSUPPORTED(pthread_timedjoin_np)
PLUMBLINE_UNSUPPORTED(pthread_clockjoin_np)
PLUMBLINE_UNSUPPORTED(pthread_exit)
PLUMBLINE_UNSUPPORTED(pthread_cancel)
PLUMBLINE_UNSUPPORTED(pthread_kill)
PLUMBLINE_UNSUPPORTED(pthread_sigqueue)
PLUMBLINE_UNSUPPORTED(thrd_join)
PLUMBLINE_UNSUPPORTED(thrd_exit)
PLUMBLINE_UNSUPPORTED(fork)
PLUMBLINE_UNSUPPORTED(mremap)
PLUMBLINE_UNSUPPORTED(sem_open)
PLUMBLINE_UNSUPPORTED(semop)
PLUMBLINE_UNSUPPORTED(semtimedop)
PLUMBLINE_UNSUPPORTED(sigwait)
PLUMBLINE_UNSUPPORTED(sigwaitinfo)
PLUMBLINE_UNSUPPORTED(sigtimedwait)
PLUMBLINE_UNSUPPORTED(sigsuspend)
PLUMBLINE_UNSUPPORTED(sigaltstack)
PLUMBLINE_UNSUPPORTED(timer_create)

PLUMBLINE_MODEL(int, sigaction,
                (int signal, const struct sigaction* action,
                 struct sigaction* old),
                (signal, action, old),
                IsTheEngines(signal) && action != nullptr
                    ? (thread.Refuse("code that handles SIGSEGV, SIGSYS or "
                                     "SIGTRAP cannot be explored"),
                       0)
                    : original_sigaction(signal, action, old))

// All threads share the worker's mask, so it stays as it is. No signal is sent.
PLUMBLINE_MODEL(int, pthread_sigmask,
                (int how, const sigset_t* set, sigset_t* old), (how, set, old),
                old != nullptr ? sigemptyset(old) : 0)
PLUMBLINE_MODEL(int, sigprocmask, (int how, const sigset_t* set, sigset_t* old),
                (how, set, old), old != nullptr ? sigemptyset(old) : 0)

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
