// A move that has been searched, and need not be tried again until a step comes
// that it does not commute with (Godefroid's sleep sets).
//
// Under weak memory, two accesses to one atomic commute too: whichever runs
// second can take any place beside the first. All that running later adds is
// that a load can read the other's store. So it is roused only for that.

#ifndef PLUMBLINE_STRESS_EXPLORE_SLEEPER_H_
#define PLUMBLINE_STRESS_EXPLORE_SLEEPER_H_

#include <cstdint>

#include "plumbline/stress/explore/footprint.h"
#include "plumbline/stress/explore/schedule.h"

namespace plumbline::internal {

struct Sleeper {
  bool CommutesWith(const Sleeper& other) const {
    return move.thread != other.move.thread &&
           (!move.crash || !other.move.crash) &&
           footprint.CommutesWith(other.footprint);
  }

  // For a step that it commutes with.
  void Notice(const Footprint& step) {
    roused |= footprint.loads && step.stores && footprint.SharesAnAtomic(step);
  }

  Move move;
  Footprint footprint;
  // It has been searched with every store up to this step.
  std::uint32_t since = 0;
  bool roused = false;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SLEEPER_H_
