#include "plumbline/checkers/monitors/placement.h"

#include <algorithm>
#include <numeric>
#include <ranges>

namespace plumbline::internal {

Placement::Placement(const Items& items, bool push_must_be_free)
    : items_(items),
      push_must_be_free_(push_must_be_free),
      free_(items.ranks.never()) {
  endings_.reserve(items.ranks.never());
  beginnings_.reserve(items.all.size());
}

std::optional<Rank> Placement::Place(const Item& item) {
  const Ranks& ranks = items_.ranks;
  const std::span<const Rank> peeks = items_.PeeksOf(item);
  const Rank end = free_.Next(item.last_call);
  if (end > items_.LastOfPop(item)) return item.pop;
  const auto point_of = [&](Rank peek) {
    return free_.Previous(std::min(end, ranks.last(peek)));
  };
  Rank start = std::min(end, item.first_return);
  for (const Rank peek : peeks) {
    if (point_of(peek) < std::max(peek, item.push)) return peek;
    start = std::min(start, point_of(peek));
  }
  if (push_must_be_free_) start = free_.Previous(start);

  if (start == end) endings_.push_back({start, item.push});
  for (const Rank peek : peeks) {
    const Rank point = point_of(peek);
    (point == start && start != end ? beginnings_ : endings_)
        .push_back({point, peek});
  }
  if (start != end) beginnings_.push_back({start, item.push});
  if (item.pop != ranks.never()) endings_.push_back({end, item.pop});
  free_.Cover(start, end);
  return std::nullopt;
}

std::vector<Rank> Placement::Order(std::span<const Cut> cuts) {
  for (const Cut& cut : cuts) endings_.push_back({cut.point, cut.op});
  std::vector<Rank> next(std::size_t{items_.ranks.never()} + 1);
  for (const Placed& placed : endings_) ++next[placed.point];
  for (const Placed& placed : beginnings_) ++next[placed.point];
  std::partial_sum(next.begin(), next.end(), next.begin());
  // Each point's share is filled from its back.
  std::vector<Rank> order(next.back());
  for (const Placed& placed : beginnings_)
    order[--next[placed.point]] = placed.op;
  for (const Placed& placed : std::views::reverse(endings_)) {
    order[--next[placed.point]] = placed.op;
  }
  return order;
}

}  // namespace plumbline::internal
