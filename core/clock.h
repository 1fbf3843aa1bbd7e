// Stamps whose interval contains the operation's effect.
//
//   const Clock clock = Clock::Best();
//   const Stamp call = clock.CallStamp();
//   flag.store(true, std::memory_order_release);
//   const Stamp ret = clock.ReturnStamp();  // Every core now sees the store.
//
// Without the fences a store can still sit in the store buffer at the return
// stamp, and a correct object looks as if it lost a write.

#ifndef PLUMBLINE_CORE_CLOCK_H_
#define PLUMBLINE_CORE_CLOCK_H_

#include <chrono>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/fences.h"
#include "plumbline/core/history.h"
#include "plumbline/core/tsc.h"

namespace plumbline {

class Clock {
 public:
  // The time-stamp counter where it can be trusted, else Steady().
  static Clock Best();

  // std::chrono::steady_clock, in nanoseconds.
  static Clock Steady() { return Clock(false); }

  // "auto" (Best), "steady", or "tsc", which fails if it cannot be trusted.
  static absl::StatusOr<Clock> Named(std::string_view name);

  std::string_view name() const { return tsc_ ? "tsc" : "steady"; }

  // Taken before anything that follows it starts.
  Stamp CallStamp() const {
    const Stamp now = Read();
    internal::InstructionFence();
    return now;
  }

  // Taken after everything before it is visible to all cores.
  Stamp ReturnStamp() const {
    internal::DrainStores();
    return Read();
  }

 private:
  friend class ThreadLog;

  explicit Clock(bool tsc) : tsc_(tsc) {}

  // Fenced from earlier instructions only.
  Stamp Read() const {
    const bool tsc = tsc_;
    internal::InstructionFence();
    return tsc ? internal::ReadTsc()
               : std::chrono::steady_clock::now().time_since_epoch().count();
  }

  bool tsc_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_CLOCK_H_
