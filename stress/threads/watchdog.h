// Tells when the workers of a run have stopped making calls.

#ifndef PLUMBLINE_STRESS_THREADS_WATCHDOG_H_
#define PLUMBLINE_STRESS_THREADS_WATCHDOG_H_

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/debugger.h"

namespace plumbline::internal {

// It counts its own looks instead of reading a clock, so that a process that
// was suspended does not seem to hang. Nor does one under a debugger.
class Watchdog {
 public:
  using Seconds = std::chrono::duration<double>;

  Watchdog(int workers, Seconds timeout)
      : pulses_(workers), timeout_(timeout) {}

  // Relaxed and on a line of its own, so that it neither slows nor orders them.
  void Beat(int worker) {
    std::atomic<std::uint64_t>& beats = pulses_[worker].beats;
    beats.store(beats.load(std::memory_order_relaxed) + 1,
                std::memory_order_relaxed);
  }

  // The time between two calls of Look.
  std::chrono::nanoseconds period() const {
    return std::chrono::duration_cast<std::chrono::nanoseconds>(
        std::min(timeout_ / 4, Seconds(0.1)));
  }

  // Returns whether they hang. While `excused`, they need make no calls.
  bool Look(bool excused) {
    std::uint64_t beats = 0;
    for (const Pulse& pulse : pulses_)
      beats += pulse.beats.load(std::memory_order_relaxed);
    const bool still = std::exchange(beats_seen_, beats) == beats && !excused;
    silence_ = still ? Seconds(silence_ + period()) : Seconds(0);
    return silence_ >= timeout_ && !DebuggerIsAttached();
  }

 private:
  struct alignas(kFalseSharingRange) Pulse {
    std::atomic<std::uint64_t> beats = 0;
  };

  std::vector<Pulse> pulses_;
  const Seconds timeout_;
  std::uint64_t beats_seen_ = 0;
  Seconds silence_{0};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_WATCHDOG_H_
