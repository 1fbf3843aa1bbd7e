#include "plumbline/checkers/explain/orders.h"

#include <algorithm>
#include <bit>

#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/drains.h"

namespace plumbline::internal {
namespace {

// A stretch of calls from one quiet moment to the next is searched breadth
// first.
class OrderFollower {
 public:
  OrderFollower(const BoundHistory& history, TimeLimit time)
      : history_(history),
        budget_(time, std::size_t{256} << 20),
        states_(history.initial_state(), budget_) {}

  Orders Run() && {
    const std::span<const OpIndex> all = history_.by_call();
    try {
      for (std::size_t first = 0, end = 0;
           NoteMoment(first) && end < all.size(); first = end) {
        for (Stamp busy = history_[all[end]].ret;
             end < all.size() && history_[all[end]].call <= busy; ++end) {
          busy = std::max(busy, history_[all[end]].ret);
        }
        if (end - first > kLongestStretch ||
            !Cross(all.subspan(first, end - first)))
          break;
      }
    } catch (...) {  // Out of budget, or a user's model threw.
      orders_.longest.reset();
    }
    return std::move(orders_);
  }

 private:
  static constexpr std::size_t kLongestStretch = 64;
  static constexpr std::size_t kMostNodes = 200'000;

  struct Node {
    std::uint64_t placed;  // Of the stretch.
    StateId state;
    std::size_t parent;
    OpIndex last;
  };

  // After a pending call there is no quiet moment, not even at the end.
  bool NoteMoment(std::size_t calls_before) {
    if (any_pending_) return false;
    QuietMoment& moment =
        orders_.moments.emplace_back(QuietMoment{calls_before, {}});
    for (const std::size_t node : ends_)
      moment.states.push_back(nodes_[node].state);
    std::ranges::sort(moment.states);
    return true;
  }

  std::vector<std::size_t> NextPlaces(std::span<const OpIndex> stretch,
                                      std::uint64_t placed) const {
    std::vector<std::size_t> places;
    Stamp due = std::numeric_limits<Stamp>::max();
    for (std::size_t i = 0;
         i < stretch.size() && history_[stretch[i]].call <= due; ++i) {
      if ((placed >> i) % 2 != 0) continue;
      places.push_back(i);
      due = std::min(due, history_[stretch[i]].ret);
    }
    return places;
  }

  // False if it cannot go on from the stretch's end.
  bool Cross(std::span<const OpIndex> stretch) {
    std::uint64_t completed = 0;
    for (std::size_t i = 0; i < stretch.size(); ++i) {
      any_pending_ |= history_[stretch[i]].pending;
      if (!history_[stretch[i]].pending) completed |= std::uint64_t{1} << i;
    }
    std::vector<std::size_t> queue = std::exchange(ends_, {});
    for (const std::size_t node : queue) nodes_[node].placed = 0;
    absl::flat_hash_set<std::pair<std::uint64_t, StateId>> seen;
    for (std::size_t next = 0; next < queue.size(); ++next) {
      if (next % 64 == 0) budget_.CheckTime();
      const Node node = nodes_[queue[next]];
      if ((node.placed & completed) == completed) ends_.push_back(queue[next]);
      for (const std::size_t place : NextPlaces(stretch, node.placed)) {
        const std::optional<StateId> state =
            states_.Step(node.state, history_.call(stretch[place]));
        const std::uint64_t placed = node.placed | (std::uint64_t{1} << place);
        if (!state.has_value() || !seen.emplace(placed, *state).second)
          continue;
        if (nodes_.size() == kMostNodes) return false;
        nodes_.push_back({placed, *state, queue[next], stretch[place]});
        queue.push_back(nodes_.size() - 1);
      }
    }
    if (!ends_.empty()) return true;
    NoteLongest(stretch, std::ranges::max(queue, {}, [&](std::size_t node) {
                  return std::popcount(nodes_[node].placed & completed);
                }));
    return false;
  }

  void NoteLongest(std::span<const OpIndex> stretch, std::size_t node) {
    Orders::Longest& longest = orders_.longest.emplace();
    for (const std::size_t place : NextPlaces(stretch, nodes_[node].placed)) {
      if (!history_[stretch[place]].pending)
        longest.next.push_back(stretch[place]);
    }
    for (; node != 0; node = nodes_[node].parent)
      longest.order.push_back(nodes_[node].last);
    std::ranges::reverse(longest.order);
  }

  const BoundHistory& history_;
  Budget budget_;
  StateTable states_;
  std::vector<Node> nodes_ = {{0, StateTable::kInitial, 0, 0}};
  std::vector<std::size_t> ends_ = {0};
  bool any_pending_ = false;
  Orders orders_;
};

}  // namespace

Orders FollowOrders(const BoundHistory& history, TimeLimit time) {
  if (HasDrains(history)) return {};
  return OrderFollower(history, time).Run();
}

}  // namespace plumbline::internal
