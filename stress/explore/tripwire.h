// Turns a fatal signal, a call of exit or an endless step in the code under
// test into the fault of its execution, which then goes back to the scheduler.
//
// It leaves all that to a sanitizer, if the process has one.

#ifndef PLUMBLINE_STRESS_EXPLORE_TRIPWIRE_H_
#define PLUMBLINE_STRESS_EXPLORE_TRIPWIRE_H_

#include <pthread.h>
#include <semaphore.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <span>

#include "plumbline/stress/explore/host.h"

namespace plumbline::internal {

class Tripwire {
 public:
  // Guards the calling thread. Throws std::system_error.
  explicit Tripwire(Host& host);
  Tripwire(const Tripwire&) = delete;
  Tripwire& operator=(const Tripwire&) = delete;
  ~Tripwire();

 private:
  static void Install();
  static void Uninstall();
  // That of the thread that has this stack for signals, if any.
  static Tripwire* Of(const stack_t& stack);
  static void OnSignal(int signal, siginfo_t* info, void* context);
  // Returns only if no code under test is running.
  void Trip(const Mishap& mishap);
  void Watch();

  Host& host_;
  const pid_t thread_;
  std::span<char> stacks_;  // For signals, and for the watcher.
  stack_t earlier_stack_{};
  sigset_t earlier_mask_{};
  pthread_t watcher_{};
  sem_t dismissed_{};
  std::atomic<bool> stuck_ = false;
  std::atomic<bool> rescuing_ = false;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_TRIPWIRE_H_
