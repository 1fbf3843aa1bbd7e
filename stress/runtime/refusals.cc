// What is not modelled, and would give a wrong verdict if it were let through.
// Each ends the run with an error that names it.

#include <pthread.h>

#include <csignal>

#include "plumbline/stress/runtime/entry.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

// The engine's own; see explore/tripwire.h.
constexpr bool IsTheEngines(int signal) {
  return signal == SIGSEGV || signal == SIGSYS || signal == SIGTRAP;
}

}  // namespace

// None takes more than six arguments, or any that is not a word.
#define PLUMBLINE_UNSUPPORTED(name)                                 \
  PLUMBLINE_MODEL(                                                  \
      long, name, (long a, long b, long c, long d, long e, long f), \
      (a, b, c, d, e, f), (thread.Refuse(#name " cannot be explored"), 0))

PLUMBLINE_UNSUPPORTED(pthread_exit)
PLUMBLINE_UNSUPPORTED(pthread_cancel)
PLUMBLINE_UNSUPPORTED(pthread_kill)
PLUMBLINE_UNSUPPORTED(pthread_sigqueue)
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
