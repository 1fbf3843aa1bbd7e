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

// The least of some keys, over the items that are not yet taken.
class LeastOfItems {
 public:
  explicit LeastOfItems(const std::vector<bool>& taken) : taken_(taken) {}

  void Add(Rank key, ItemId id) { heap_.push((std::uint64_t{key} << 32) | id); }

  bool empty() {
    while (!heap_.empty() && taken_[id()]) heap_.pop();
    return heap_.empty();
  }
  // After a call of empty() that gave false.
  ItemId id() const { return static_cast<ItemId>(heap_.top()); }
  Rank key() const { return static_cast<Rank>(heap_.top() >> 32); }
  void Pop() { heap_.pop(); }

 private:
  const std::vector<bool>& taken_;
  std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>>
      heap_;
};

class QueueMonitor {
 public:
  explicit QueueMonitor(const Items& items)
      : items_(items),
        all_(items.all),
        never_(items.ranks.never()),
        taken_(all_.size()),
        first_seen_from_(all_.size() + 1, never_) {
    for (std::size_t id = all_.size(); id-- > 0;) {
      first_seen_from_[id] =
          std::min(first_seen_from_[id + 1], FirstSeen(all_[id]));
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
    while (admitted_ < all_.size() &&
           (by_return_.empty() || all_[admitted_].push <= by_return_.key())) {
      const Item& item = all_[admitted_];
      by_return_.Add(item.first_return, admitted_);
      by_last_call_.Add(item.last_call, admitted_);
      by_first_seen_.Add(FirstSeen(item), admitted_++);
    }
  }

  std::optional<ItemId> Choose() {
    if (by_last_call_.empty() || by_first_seen_.empty()) return std::nullopt;
    const Rank others = first_seen_from_[admitted_];
    if (by_last_call_.key() <= std::min(others, by_first_seen_.key()))
      return by_last_call_.id();
    // Only the item that was seen first is not bound by that return.
    const ItemId first = by_first_seen_.id();
    by_first_seen_.Pop();
    const Rank second = by_first_seen_.empty() ? never_ : by_first_seen_.key();
    if (all_[first].last_call <= std::min(others, second)) return first;
    return std::nullopt;
  }

  const Items& items_;
  const std::vector<Item>& all_;
  const Rank never_;
  std::vector<bool> taken_;
  std::vector<Rank>
      first_seen_from_;  // The least over this item and later ones.
  ItemId admitted_ = 0;
  LeastOfItems by_return_{taken_};
  LeastOfItems by_last_call_{taken_};
  LeastOfItems by_first_seen_{taken_};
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
