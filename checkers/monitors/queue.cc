// A queue's items leave in the order in which they came. Item u must be ahead
// of w if one of u's calls returns before w's push starts, or one of u's pops
// or peeks returns before any call of w starts. Any order of the items that
// keeps to that gives a linearization, with each call as early as it can be. So
// the monitor takes, again and again, an item that nothing left must precede.

#include <algorithm>
#include <functional>
#include <queue>

#include "plumbline/checkers/monitors/discipline.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Items by a point, which only ever lose members.
class ItemsByPoint {
 public:
  explicit ItemsByPoint(Rank never) : at_(std::size_t{never} + 2) {
    at_.back().count = 1;
  }

  void Add(Rank point, ItemId id) {
    at_[point] = {at_[point].count + 1, at_[point].ids ^ id};
  }
  void Remove(Rank point, ItemId id) {
    at_[point] = {at_[point].count - 1, at_[point].ids ^ id};
  }

  // Beyond never() if there is none.
  Rank Least() {
    while (at_[least_].count == 0) ++least_;
    return least_;
  }
  // The item at the least point, if it is alone there.
  std::optional<ItemId> First() {
    if (Least() + 1 == at_.size() || at_[least_].count > 1) return std::nullopt;
    return at_[least_].ids;
  }

 private:
  struct Point {
    std::uint32_t count = 0;
    ItemId ids = 0;  // Their exclusive or.
  };

  std::vector<Point> at_;
  Rank least_ = 0;
};

class QueueMonitor {
 public:
  explicit QueueMonitor(const Items& items)
      : items_(items),
        all_(items.all),
        never_(items.ranks.never()),
        taken_(all_.size()) {
    for (ItemId id = 0; id < all_.size(); ++id) {
      by_return_.Add(all_[id].first_return, id);
      by_first_seen_.Add(FirstSeen(all_[id]), id);
    }
    line_.reserve(all_.size());
  }

  // False if the items have no order.
  bool LineUp() {
    while (line_.size() < all_.size()) {
      Admit();
      const std::optional<ItemId> next = Choose();
      if (!next.has_value()) return false;
      taken_[*next] = true;
      by_return_.Remove(all_[*next].first_return, *next);
      line_.push_back(*next);
    }
    return true;
  }

  // Choose prefers the least last call, so the items that can end by a cut are
  // all in line before any that cannot.
  std::vector<Rank> Order(std::span<const Cut> cuts) const {
    std::vector<Rank> order;
    order.reserve(never_);
    std::size_t pushed = 0;
    Rank now = 0;
    auto cut = cuts.begin();
    for (std::size_t place = 0; place < line_.size(); ++place) {
      const Item& item = all_[line_[place]];
      for (; cut != cuts.end() && cut->point < item.last_call; ++cut)
        order.push_back(cut->op);
      const Rank horizon = cut != cuts.end() ? cut->point : never_;
      const auto emit = [&](Rank op) {
        now = std::max({now, op, item.push});
        for (; pushed < line_.size(); ++pushed) {
          const Item& next = all_[line_[pushed]];
          if (pushed > place && (next.push >= now || next.last_call > horizon))
            break;
          order.push_back(next.push);
          now = std::max(now, next.push);
        }
        if (op != never_) order.push_back(op);
      };
      for (const Rank peek : items_.PeeksOf(item)) emit(peek);
      emit(item.pop);
    }
    for (; cut != cuts.end(); ++cut) order.push_back(cut->op);
    return order;
  }

  // Each of these three has another of them that must be ahead of it.
  CheckResult Violation() const {
    std::vector<const Item*> left;
    for (ItemId id = 0; id < all_.size(); ++id) {
      if (!taken_[id]) left.push_back(&all_[id]);
    }
    const Item* oldest = std::ranges::min(left, {}, &Item::first_return);
    std::ranges::partial_sort(
        left, left.begin() + 2, {},
        [this](const Item* item) { return FirstSeen(*item); });
    std::vector<Rank> culprits;
    const bool overtaken = oldest->first_return < left[0]->push &&
                           FirstSeen(*left[0]) < oldest->last_call;
    items_.Blame(*oldest, culprits);
    items_.Blame(*left[0], culprits);
    if (overtaken) {
      return items_.ranks.Violation(
          Concat(items_.Name(*oldest), " was pushed before ",
                 items_.Name(*left[0]), ", but ", items_.Name(*left[0]),
                 left[0]->peek_count == 0 ? " was popped first"
                                          : " reached the front first"),
          culprits);
    }
    items_.Blame(*left[1], culprits);
    return items_.ranks.Violation(
        Concat(items_.Name(*left[0]),
               " was at the front both before and after another item was"),
        culprits);
  }

  void Press(Pressure& pressure) const {
    // By the start of its last call, the first return of a completed item.
    std::vector<Rank> seen_after(never_ + 2, never_);
    for (const Item& item : all_) {
      pressure.demands.push_back({0, item.push, FirstSeen(item)});
      if (items_.LastOfPop(item) == never_) continue;
      seen_after[item.last_call] =
          std::min(seen_after[item.last_call], FirstSeen(item));
    }
    for (Rank point = never_; point-- > 0;)
      seen_after[point] = std::min(seen_after[point], seen_after[point + 1]);
    for (ItemId id = 0; id < all_.size(); ++id) {
      pressure.deadline_of_item[id] = seen_after[FirstSeen(all_[id]) + 1];
    }
  }

 private:
  // The first return of its pop and peeks.
  Rank FirstSeen(const Item& item) const {
    Rank first = items_.LastOfPop(item);
    for (const Rank peek : items_.PeeksOf(item))
      first = std::min(first, items_.ranks.last(peek));
    return first;
  }

  // Lets in the items whose push nothing left precedes.
  void Admit() {
    for (const Rank due = by_return_.Least();
         admitted_ < all_.size() && all_[admitted_].push <= due; ++admitted_) {
      by_last_call_.push((std::uint64_t{all_[admitted_].last_call} << 32) |
                         admitted_);
    }
  }

  std::optional<ItemId> Choose() {
    while (!by_last_call_.empty() &&
           taken_[static_cast<ItemId>(by_last_call_.top())])
      by_last_call_.pop();
    if (by_last_call_.empty()) return std::nullopt;
    std::optional<ItemId> next = static_cast<ItemId>(by_last_call_.top());
    // Only the item that was seen first is not bound by that return.
    if (all_[*next].last_call > by_first_seen_.Least())
      next = by_first_seen_.First();
    if (!next.has_value() || *next >= admitted_) return std::nullopt;
    by_first_seen_.Remove(FirstSeen(all_[*next]), *next);
    if (all_[*next].last_call > by_first_seen_.Least()) return std::nullopt;
    return next;
  }

  const Items& items_;
  const std::vector<Item>& all_;
  const Rank never_;
  std::vector<bool> taken_;
  ItemsByPoint by_return_{never_};
  ItemsByPoint by_first_seen_{never_};
  ItemId admitted_ = 0;
  // Those admitted, as their last calls over their ids.
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>>
      by_last_call_;
  std::vector<ItemId> line_;
};

}  // namespace

CheckResult DecideQueue(const Items& items, std::span<const Cut> cuts,
                        Pressure* pressure) {
  QueueMonitor monitor(items);
  if (!monitor.LineUp()) return monitor.Violation();
  if (pressure != nullptr) monitor.Press(*pressure);
  return items.ranks.Linearizable(monitor.Order(cuts));
}

}  // namespace plumbline::internal
