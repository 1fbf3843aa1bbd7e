// Tells a thread that is stuck from one that was only treated unfairly.
//
// The living threads are stepped in turn. They hang if for kPatience turns none
// returns, flips a coin, or makes an access that it has not made before, to the
// same register from the same line with the same value. Locals cannot be seen,
// so a loop that gives up after more turns than that is taken for a hang too.
//
// Code on registers gets strict turns, since its algorithms promise progress
// under any schedule. Ordinary code counts on a real scheduler to break a tie,
// as std::scoped_lock does, so its turns have lengths drawn at random.

#ifndef PLUMBLINE_STRESS_EXPLORE_HANG_H_
#define PLUMBLINE_STRESS_EXPLORE_HANG_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "plumbline/core/base/random.h"
#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

inline constexpr int kPatience = 5000;
// Real code often spins for tens of thousands of turns before it sleeps, so it
// must also have been idle for this many steps.
inline constexpr std::uint64_t kIdleEffort = 2'000'000;

struct Ending {
  enum class Kind : std::uint8_t {
    kFinished,
    kSpinning,  // One thread is left, and it hangs.
    kDeadlock,  // Several are and they only read, or all are blocked.
    kLivelock,  // Several are, and they write.
    kFault,     // See Execution::fault.
    kTooLong,   // No return within the limit, though no hang is evident.
    kPruned,    // Cut short by a search that has seen the rest.
  };

  bool hangs() const {
    return kind == Kind::kSpinning || kind == Kind::kDeadlock ||
           kind == Kind::kLivelock;
  }

  Kind kind = Kind::kFinished;
  // For a hang: how many moves lead into it and show its first turns.
  std::size_t telling_moves = 0;
};

// "spinning", "deadlock", "livelock".
std::string_view HangName(Ending::Kind kind);

// Who is stuck where, for an execution that hangs. The second says how.
std::string DescribeStuckThreads(const Execution& execution);
std::string DescribeHang(const Execution& execution, Ending::Kind kind);

// Runs fairly until a call returns or all threads end (both kFinished), they
// hang, or no call has returned for `max_steps`. A hang is no fault in itself
// if the execution then has waiting calls: its history decides. Past `enough`
// steps, any new access counts as a return does.
Ending RunFairlyToReturn(Execution& execution, Random& random,
                         std::uint64_t max_steps,
                         std::uint64_t enough = UINT64_MAX);

// The same, past every return.
Ending RunFairlyToEnd(Execution& execution, Random& random,
                      std::uint64_t max_steps);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_HANG_H_
