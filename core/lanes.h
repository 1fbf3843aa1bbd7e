// Lays calls out in lanes, for drawing.

#ifndef PLUMBLINE_CORE_LANES_H_
#define PLUMBLINE_CORE_LANES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "plumbline/core/history.h"

namespace plumbline::internal {

struct Lane {
  std::optional<std::int64_t> process;  // None if several share it.
};

struct Lanes {
  std::vector<Lane> lanes;
  std::vector<std::uint32_t> lane_of_op;
};

// No two calls in a lane overlap. Each process gets one, or more if its own
// calls overlap. Beyond 64 processes, they share as few as will do.
Lanes AssignLanes(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_LANES_H_
