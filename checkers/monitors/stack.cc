// The stack, after Lee and Mathur, "Efficient Decrease-and-Conquer
// Linearizability Monitoring". An item can be at the bottom if each of its
// calls has a point that no other item's span covers. Any linearization has
// such an item, and such an item can be put under any linearization of the
// rest. So the monitor peels them off until none is left, or none can go.
//
// An item with no span can be pushed and popped at one point, on top of all.

#include <algorithm>
#include <numeric>
#include <queue>
#include <ranges>

#include "plumbline/checkers/monitors/placement.h"
#include "plumbline/checkers/monitors/watch_trees.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class Peeler {
 public:
  // With `pressure`, it also peels the spanless items that need a deadline.
  Peeler(const Items& items, Pressure* pressure)
      : items_(items),
        all_(items.all),
        never_(items.ranks.never()),
        pressure_(pressure),
        waiting_calls_(all_.size()) {
    for (ItemId id = 0; id < all_.size(); ++id) {
      const bool needs_deadline =
          pressure != nullptr && items.LastOfPop(all_[id]) == never_;
      (all_[id].spans() || needs_deadline ? pile_ : spanless_).push_back(id);
    }
    ChoosePlaces();
  }

  // False if some are stuck.
  bool Peel() {
    std::vector<Watchers::Window> for_none;
    std::vector<Watchers::Window> for_one;
    for (const ItemId id : pile_) Watch(id, for_none, for_one);
    Watchers until_none(for_none, places_);
    Watchers until_one(for_one, places_);
    // With peeks, a place is reported at one cover and again at none.
    const bool twice = !for_one.empty();
    std::vector<bool> down_to_one(places_, !twice);
    CoverCounts counts(InitialCounts(twice ? -1 : 0));
    const auto hit = [this](std::uint32_t need) { Satisfy(need); };
    const auto report = [&](std::size_t place) -> std::int64_t {
      (down_to_one[place] ? until_none : until_one).Strike(place, hit);
      if (down_to_one[place]) return CoverCounts::kRetire;
      down_to_one[place] = true;
      return 1;
    };
    // The latest pop first. An item that can go only once a pop with this
    // return has gone lies above such a pop in every order, so that is its
    // deadline.
    Rank deadline = never_;
    for (counts.Report(report); !ready_.empty(); counts.Report(report)) {
      const auto [last_of_pop, id] = ready_.top();
      ready_.pop();
      deadline = std::min(deadline, last_of_pop);
      if (pressure_ != nullptr) pressure_->deadline_of_item[id] = deadline;
      peeled_.push_back(id);
      counts.Lower(PlacesBefore(all_[id].first_return + 1),
                   PlacesBefore(all_[id].last_call));
    }
    return peeled_.size() == pile_.size();
  }

  std::vector<Rank> Order(std::span<const Cut> cuts) const {
    Placement placement(items_, /*push_must_be_free=*/true);
    for (const ItemId id : spanless_) placement.Place(all_[id]);
    for (const ItemId id : std::views::reverse(peeled_))
      placement.Place(all_[id]);
    return placement.Order(cuts);
  }

  // Takes the first run of stuck spans, and shows why each item that was pushed
  // in time to be its bottom cannot be.
  CheckResult Violation() const {
    const auto stuck = [this](ItemId id) {
      return waiting_calls_[id] > 0 && all_[id].spans();
    };
    FreePoints free(never_);
    Rank start = never_;
    for (const ItemId id : pile_) {
      if (!stuck(id)) continue;
      free.Cover(all_[id].first_return, all_[id].last_call);
      start = std::min(start, all_[id].first_return);
    }
    constexpr int kMostBlamed = 8;
    std::vector<Rank> culprits;
    std::string reasons;
    int bottoms = 0;
    for (const Need& need : needs_) {
      const Item& item = all_[need.item];
      if (need.met || !stuck(need.item) || item.push > start ||
          item.first_return >= free.Next(start + 1) ||
          std::ranges::count(culprits, need.op) > 0 ||
          ++bottoms > kMostBlamed) {
        continue;
      }
      items_.Blame(item, culprits);
      culprits.push_back(need.op);
      const std::string names = items_.BlameCover(
          need.op == item.pop ? item.last_call : std::max(need.op, item.push),
          std::min(items_.ranks.last(need.op), items_.LastOfPop(item)),
          [&](ItemId other) { return other != need.item && stuck(other); },
          culprits);
      reasons += Concat(reasons.empty() ? "" : "; or else ", items_.Name(item),
                        " lay under ", names, " during ",
                        items_.ranks.Summary(need.op));
    }
    return items_.ranks.Violation(reasons, culprits);
  }

 private:
  // A call that waits for a point.
  struct Need {
    ItemId item;
    Rank op;
    bool met;
  };

  // Within a window, the cover is least at its ends or where a span ends. Only
  // such points get places in the trees.
  void ChoosePlaces() {
    places_before_.resize(std::size_t{never_} + 2);
    const auto keep = [this](Rank point) { places_before_[point + 1] = 1; };
    for (const ItemId id : pile_) {
      const Item& item = all_[id];
      keep(item.first_return);
      keep(item.last_call);
      if (item.peek_count > 0) keep(item.first_return + 1);
      for (const Rank peek : items_.PeeksOf(item))
        keep(std::max(peek, item.push));
    }
    std::partial_sum(places_before_.begin(), places_before_.end(),
                     places_before_.begin());
    places_ = places_before_.back();
  }

  std::uint32_t PlacesBefore(Rank point) const { return places_before_[point]; }

  std::vector<std::int64_t> InitialCounts(int offset) const {
    std::vector<std::int64_t> counts(places_ + 1);
    counts[0] = offset;
    for (const ItemId id : pile_) {
      if (!all_[id].spans()) continue;
      ++counts[PlacesBefore(all_[id].first_return + 1)];
      --counts[PlacesBefore(all_[id].last_call)];
    }
    counts.pop_back();
    std::partial_sum(counts.begin(), counts.end(), counts.begin());
    return counts;
  }

  // Inside its own span, a peek can do with a cover of one.
  void Watch(ItemId id, std::vector<Watchers::Window>& for_none,
             std::vector<Watchers::Window>& for_one) {
    const Item& item = all_[id];
    const auto window = [this](auto& windows, Rank from, Rank to) {
      if (from > to) return;
      windows.push_back({PlacesBefore(from), PlacesBefore(to + 1) - 1,
                         static_cast<std::uint32_t>(needs_.size() - 1)});
    };
    const auto need = [&](Rank op) {
      needs_.push_back({id, op, false});
      ++waiting_calls_[id];
    };
    need(item.push);
    window(for_none, item.push, item.first_return);
    need(item.pop);
    window(for_none, item.last_call, items_.LastOfPop(item));
    for (const Rank peek : items_.PeeksOf(item)) {
      const Rank from = std::max(peek, item.push);
      const Rank to = std::min(items_.ranks.last(peek), items_.LastOfPop(item));
      need(peek);
      window(for_none, from, item.first_return);
      window(for_none, item.last_call, to);
      if (item.spans())
        window(for_one, std::max(from, item.first_return + 1),
               std::min(to, item.last_call - 1));
    }
  }

  void Satisfy(std::uint32_t index) {
    Need& need = needs_[index];
    if (!std::exchange(need.met, true) && --waiting_calls_[need.item] == 0) {
      ready_.emplace(items_.LastOfPop(all_[need.item]), need.item);
    }
  }

  const Items& items_;
  const std::vector<Item>& all_;
  const Rank never_;
  Pressure* const pressure_;
  std::vector<ItemId> pile_;
  std::vector<ItemId> spanless_;
  std::vector<std::uint32_t> places_before_;
  std::size_t places_ = 0;
  std::vector<Need> needs_;
  std::vector<std::uint32_t> waiting_calls_;  // Of each item.
  std::priority_queue<std::pair<Rank, ItemId>> ready_;
  std::vector<ItemId> peeled_;
};

// An item that is pushed after another, and before a peek at that one, is in
// its way.
void PressByPeeks(const Items& items, Pressure& pressure) {
  for (ItemId id = 0; id < items.all.size(); ++id) {
    const Item& item = items.all[id];
    pressure.key_of_item[id] = item.push + 1;
    for (const Rank peek : items.PeeksOf(item)) {
      pressure.demands.push_back(
          {item.first_return + 1, peek, items.ranks.last(peek)});
    }
  }
}

}  // namespace

CheckResult DecideStack(const Items& items, std::span<const Cut> cuts,
                        Pressure* pressure) {
  Peeler peeler(items, pressure);
  if (!peeler.Peel()) return peeler.Violation();
  if (pressure != nullptr) PressByPeeks(items, *pressure);
  return items.ranks.Linearizable(peeler.Order(cuts));
}

}  // namespace plumbline::internal
