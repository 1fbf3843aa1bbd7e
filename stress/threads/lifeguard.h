// Catches what would end the process during a run: fatal signals, a sanitizer's
// abort, and a worker's call of exit.
//
// A worker that gets a fatal signal is parked for good, and the thread that
// watches the run reports it. The run's memory must then never be freed. Where
// that cannot be or does not happen in time, as with a damaged heap, the last
// resort runs and the process ends.
//
// A process of its own for the run (isolation.h) is safer, but the test loses
// its other threads, and all that its operations do besides.

#ifndef PLUMBLINE_STRESS_THREADS_LIFEGUARD_H_
#define PLUMBLINE_STRESS_THREADS_LIFEGUARD_H_

#include <pthread.h>
#include <semaphore.h>
#include <sys/types.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "plumbline/stress/threads/heap_locks.h"

namespace plumbline::internal {

struct Fatality {
  enum class Kind : std::uint8_t { kSignal, kSanitizer, kExit };

  // "crash: SIGSEGV at address 0x8 in thread 2". It allocates only to grow
  // `out`.
  void AppendTo(std::string& out) const;

  Kind kind = Kind::kSignal;
  int signal = 0;
  const void* address = nullptr;
  int worker = -1;  // If it was one.
};

class Lifeguard {
 public:
  // `last_resort` must allocate nothing. It gives the exit status.
  Lifeguard(int workers, std::function<int(const Fatality&)> last_resort);
  Lifeguard(const Lifeguard&) = delete;
  Lifeguard& operator=(const Lifeguard&) = delete;
  ~Lifeguard();

  // For a forked process: a call of exit in any thread is then a fatality,
  // ahead of the handlers and static destructors that came with the fork.
  static void CatchEveryExit();

  // Each worker calls it first. The watch lasts until the thread has ended, and
  // so covers the destructors of its thread-local variables.
  void Watch(int worker);

  // Whether, within `limit`, all workers ended or one had a fatality.
  bool Wait(std::chrono::nanoseconds limit);
  const Fatality* fatality() const {
    return has_fatality_ ? &fatality_ : nullptr;
  }

  // Parks every worker for good, wherever it is.
  void HaltWorkers();
  // For a worker that the signal for that may not reach.
  void ParkIfHalted() {
    if (halted_.load(std::memory_order_relaxed)) Park();
  }

  // After that and a worker's abort: see HeapLocks.
  void ReopenHeap() { heap_locks_.TryEach(); }

  // Ends the watch, and the wait for a report.
  void Dismiss();

 private:
  class Post;

  struct Seat {
    pthread_t thread{};
    std::atomic<bool> busy = false;  // Running, and so neither parked nor gone.
  };

  static void Install();
  static void Uninstall();
  static void OnSignal(int signal, siginfo_t* info, void* context);
  static void OnFatality(Fatality fatality);
  [[noreturn]] static void Park();
  [[noreturn]] void Die(const Fatality& fatality);

  const std::function<int(const Fatality&)> last_resort_;
  const pid_t process_;
  std::vector<Seat> seats_;
  HeapLocks heap_locks_;
  sem_t news_{};
  Fatality fatality_;
  std::atomic<int> working_;
  std::atomic<bool> claimed_ = false;
  std::atomic<bool> has_fatality_ = false;
  std::atomic<bool> halted_ = false;
  std::atomic<bool> dismissed_ = false;
};

// While one lives, ThreadSanitizer overlooks the calling thread's accesses. It
// cannot know that the workers stand still.
class Unwatched {
 public:
  Unwatched();
  Unwatched(const Unwatched&) = delete;
  Unwatched& operator=(const Unwatched&) = delete;
  ~Unwatched();
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_LIFEGUARD_H_
