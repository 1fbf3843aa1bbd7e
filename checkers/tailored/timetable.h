// Completed calls, and which of them an order has yet to place.

#ifndef PLUMBLINE_CHECKERS_TAILORED_TIMETABLE_H_
#define PLUMBLINE_CHECKERS_TAILORED_TIMETABLE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"

namespace plumbline::internal {

// A call's place in the order of calls, and the point in time at which it
// starts. As in monitors/ranks.h, a precedes b exactly when a's last point < b.
using UseId = std::uint32_t;
inline constexpr UseId kNoUse = ~UseId{0};

// The calls that are not placed and that no other such call precedes. Equal
// exactly when the same calls are placed.
struct OpenCalls {
  bool operator==(const OpenCalls&) const = default;
  template <typename State>
  friend State AbslHashValue(State state, const OpenCalls& open) {
    return State::combine(std::move(state), open.opened, open.turns);
  }

  std::uint32_t size() const {
    return static_cast<std::uint32_t>(turns.size());
  }
  std::uint32_t placed() const { return opened - size(); }

  std::uint32_t opened = 0;
  // Their places in the order of returns, the most urgent first.
  absl::InlinedVector<std::uint32_t, 20> turns;
};

class Timetable {
 public:
  struct Interval {
    UseId id;
    UseId last;
  };

  // In order of call.
  explicit Timetable(const std::vector<Interval>& calls);

  // The calls before the `first` are placed, but for those of `unplaced`, which
  // must overlap it.
  OpenCalls Start(std::uint32_t first = 0,
                  std::span<const std::uint32_t> unplaced = {}) const;
  void Place(OpenCalls& open, std::uint32_t which) const;

  const Interval& At(const OpenCalls& open, std::uint32_t which) const {
    return by_turn_[open.turns[which]];
  }
  // The point by which the next call must start. kNoUse if all are placed.
  UseId Due(const OpenCalls& open) const {
    return open.turns.empty() ? kNoUse : At(open, 0).last;
  }

  std::uint32_t size() const {
    return static_cast<std::uint32_t>(by_turn_.size());
  }
  // In order of call.
  const Interval& operator[](std::uint32_t i) const {
    return by_turn_[turn_of_[i]];
  }

 private:
  void Open(OpenCalls& open) const;

  std::vector<Interval> by_turn_;
  std::vector<std::uint32_t> turn_of_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_TIMETABLE_H_
