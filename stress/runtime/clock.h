// Time. All threads share it, it starts from the real time of the run, and it
// never goes back. A look at a clock is a step, and moves it on a little; the
// more looks a call takes, the more, so that polling up to any deadline ends. A
// sleep is a yield. A wait with a time limit may run out at any step, and time
// then jumps.

#ifndef PLUMBLINE_STRESS_RUNTIME_CLOCK_H_
#define PLUMBLINE_STRESS_RUNTIME_CLOCK_H_

#include <cstdint>
#include <ctime>

#include "plumbline/stress/explore/schedule.h"

namespace plumbline::internal {

class Thread;

class SimulatedClock {
 public:
  // `start` goes into the schedule's `rules` only if it comes to matter.
  void Reset(const Rules& start, Rules& rules);

  // In nanoseconds.
  std::int64_t Now(clockid_t clock);
  void Advance(std::int64_t nanoseconds);

 private:
  const Rules* start_ = nullptr;
  Rules* rules_ = nullptr;
  std::int64_t elapsed_ = 0;
};

struct Deadline {
  clockid_t clock = CLOCK_MONOTONIC;
  const timespec* time = nullptr;  // Null for none.
  bool relative = false;
};

bool IsValid(Deadline deadline);
// Also for one that is over a year away, as time_point::max() is.
bool IsNever(Thread& thread, Deadline deadline);

enum class Patience : std::uint8_t {
  kNone,  // The time may run out at any step.
  // A limit of a second or more in the body of RunSchedules is there to keep a
  // test from hanging. It runs out only once the others have had their chance.
  kLong,
  kEndless,
};
Patience PatienceOf(Thread& thread, Deadline deadline);

// Moves time on to it. Returns ETIMEDOUT, or EINVAL if it is not valid.
int TimeOut(Thread& thread, Deadline deadline);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_CLOCK_H_
