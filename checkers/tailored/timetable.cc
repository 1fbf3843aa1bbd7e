#include "plumbline/checkers/tailored/timetable.h"

#include "plumbline/core/base/radix_sort.h"

namespace plumbline::internal {

Timetable::Timetable(const std::vector<Interval>& calls)
    : turn_of_(calls.size()) {
  std::vector<std::int64_t> lasts;
  lasts.reserve(calls.size());
  for (const Interval& call : calls) lasts.push_back(call.last);
  for (const std::uint32_t i : OrderByKey(lasts)) {
    turn_of_[i] = size();
    by_turn_.push_back(calls[i]);
  }
}

OpenCalls Timetable::Start(std::uint32_t first,
                           std::span<const std::uint32_t> unplaced) const {
  OpenCalls open = {first};
  for (const std::uint32_t i : unplaced) open.turns.push_back(turn_of_[i]);
  std::ranges::sort(open.turns);
  Open(open);
  return open;
}

void Timetable::Place(OpenCalls& open, std::uint32_t which) const {
  open.turns.erase(open.turns.begin() + which);
  if (which == 0) Open(open);
}

void Timetable::Open(OpenCalls& open) const {
  while (open.opened < size() && (*this)[open.opened].id <= Due(open)) {
    const std::uint32_t turn = turn_of_[open.opened++];
    open.turns.insert(std::ranges::upper_bound(open.turns, turn), turn);
  }
}

}  // namespace plumbline::internal
