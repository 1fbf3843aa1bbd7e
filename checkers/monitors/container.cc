// The monitor of a container that starts empty and whose values are distinct.
//
// An empty answer needs a point that no span covers. That is enough, too: the
// items that can end by that point go before it, and the rest after.
//
// A pending pop may have taken any item that no completed pop took, and sooner
// is never worse. So the monitor closes in from both sides:
// - It lets every such item go with the earliest pending pop that it can have,
//   as if one pop could take many. A violation then is a real one. An order
//   gives each item a deadline, and more deadlines than pops is a violation.
// - It gives the earliest pops to the earliest deadlines. An order then is
// real. If the two never meet, it declines.
//
// A bound only forbids orders. So with a capacity, a violation without it
// stands, and an order stands if it keeps to the bound.

#include <algorithm>

#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/monitors/free_points.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// The least `until` among the demands added whose `from` is after a point.
// A Fenwick tree, mirrored.
class EarliestDemand {
 public:
  explicit EarliestDemand(Rank never)
      : never_(never), least_(never + 2, never) {}

  void Add(const Demand& demand) {
    for (std::size_t i = never_ + 1 - demand.from;
         i < least_.size() && demand.until < least_[i]; i += i & -i) {
      least_[i] = demand.until;
    }
  }

  Rank After(Rank point) const {
    Rank least = never_;
    for (std::size_t i = never_ - point; i > 0; i -= i & -i)
      least = std::min(least, least_[i]);
    return least;
  }

 private:
  const Rank never_;
  std::vector<Rank> least_;
};

class ContainerMonitor {
 public:
  ContainerMonitor(Items& items, Discipline discipline)
      : items_(items),
        ranks_(items.ranks),
        discipline_(discipline),
        pops_(items.pending_pops) {
    for (ItemId id = 0; id < items.all.size(); ++id) {
      if (items.all[id].pop == ranks_.never())
        left_.push_back({id, 0, ranks_.never()});
    }
  }

  std::optional<CheckResult> Run() {
    constexpr int kMostRounds = 4;
    if (pops_.empty() || left_.empty()) {
      for (const Left& left : left_) Assume(left, 0);
      return Decide(nullptr);
    }
    for (int round = 0; round < kMostRounds; ++round) {
      if (auto violation = FindDeadlines()) return violation;
      for (std::size_t i = 0; i < left_.size(); ++i) Assume(left_[i], i);
      CheckResult result = Decide(nullptr);
      if (result.verdict == Verdict::kLinearizable) return result;
      if (!ReserveEarlyPops()) break;
    }
    return GuessDeadlines();
  }

 private:
  // An item that no completed pop took.
  struct Left {
    ItemId id;
    std::size_t earliest_pop;  // In `pops_`; the earlier ones are spoken for.
    Rank deadline;
  };

  Rank Pop(std::size_t index) const {
    return index < pops_.size() ? pops_[index] : ranks_.never();
  }

  void Assume(const Left& left, std::size_t pop) {
    Item& item = items_.all[left.id];
    item.pop = Pop(pop);
    item.last_call = std::max(items_.LastSeen(item), item.pop);
  }

  CheckResult Decide(Pressure* pressure) const {
    FreePoints free(ranks_.never());
    if (!items_.empties.empty()) {
      for (const Item& item : items_.all)
        free.Cover(item.first_return, item.last_call);
    }
    std::vector<Cut> cuts;
    for (const Rank op : items_.empties) {
      cuts.push_back({free.Next(op), op});
      if (cuts.back().point > ranks_.last(op)) return NotEmpty(op);
      if (pressure != nullptr) {
        pressure->demands.push_back(
            {0, cuts.back().point, free.Previous(ranks_.last(op))});
      }
    }
    return discipline_(items_, cuts, pressure);
  }

  CheckResult NotEmpty(Rank op) const {
    std::vector<Rank> culprits = {op};
    const std::string names = items_.BlameCover(
        op, ranks_.last(op), [](ItemId) { return true; }, culprits);
    return ranks_.Violation(Concat(ranks_.Summary(op), " found nothing, but ",
                                   names, " was there throughout"),
                            culprits);
  }

  // Leaves `left_` in order of deadline.
  std::optional<CheckResult> FindDeadlines() {
    for (const Left& left : left_) Assume(left, left.earliest_pop);
    Pressure pressure = {{},
                         std::vector<std::uint32_t>(items_.all.size(), 1),
                         std::vector(items_.all.size(), ranks_.never())};
    CheckResult relaxed = Decide(&pressure);
    if (relaxed.verdict == Verdict::kViolation) return relaxed;

    const auto key = [&](const Left& left) {
      return pressure.key_of_item[left.id];
    };
    std::ranges::sort(left_, {}, key);
    std::ranges::sort(pressure.demands, {}, &Demand::key);
    EarliestDemand earliest(ranks_.never());
    auto next = pressure.demands.begin();
    for (Left& left : left_) {
      while (next != pressure.demands.end() && next->key < key(left))
        earliest.Add(*next++);
      left.deadline =
          std::min({left.deadline, pressure.deadline_of_item[left.id],
                    earliest.After(items_.all[left.id].first_return)});
    }
    std::ranges::sort(left_, {}, [this](const Left& left) {
      return std::tuple(left.deadline, items_.all[left.id].first_return,
                        left.id);
    });
    for (std::size_t i = 0; i < left_.size(); ++i) {
      if (left_[i].deadline < Pop(i)) return TooFewPops(i);
    }
    return std::nullopt;
  }

  CheckResult TooFewPops(std::size_t last) const {
    std::vector<Rank> culprits(
        pops_.begin(), pops_.begin() + static_cast<std::ptrdiff_t>(last));
    std::string names;
    for (std::size_t i = last + 1; i-- > 0;) {
      items_.Blame(items_.all[left_[i].id], culprits);
      AppendToList(names, items_.Name(items_.all[left_[i].id]));
    }
    return ranks_.Violation(
        Concat("later answers need ", Counted(last + 1, "item"),
               " gone that no pop returned (", Abridged(names), "), but only ",
               Counted(last, "pending pop"), " had started"),
        culprits);
  }

  // A deadline may also come of several items together. So this hurries those
  // that a failure blames, and tries again. It only proves.
  std::optional<CheckResult> GuessDeadlines() {
    const Rank most = std::clamp<Rank>(10'000'000 / ranks_.never(), 4, 200);
    const BoundHistory& history = ranks_.history();
    std::vector<Rank> rank_of(history.size());
    for (Rank op = 0; op < ranks_.never(); ++op)
      rank_of[history.by_call()[op]] = op;
    for (Rank guess = 0; guess < most; ++guess) {
      std::ranges::stable_sort(left_, {}, &Left::deadline);
      for (std::size_t i = 0; i < left_.size(); ++i) Assume(left_[i], i);
      CheckResult result = Decide(nullptr);
      if (result.verdict == Verdict::kLinearizable) return result;
      for (OpIndex& culprit : result.culprits) culprit = rank_of[culprit];
      if (!Hurry(result.culprits)) break;
    }
    return std::nullopt;
  }

  // `culprits` are in order. Returns whether any deadline has changed.
  bool Hurry(std::span<const Rank> culprits) {
    bool changed = false;
    for (Left& left : left_) {
      const Item& item = items_.all[left.id];
      if (!std::ranges::binary_search(culprits, item.push)) continue;
      Rank sooner = 0;
      for (const Rank op : culprits) {
        if (ranks_.last(op) < std::min(item.pop, left.deadline) &&
            op > items_.LastSeen(item))
          sooner = std::max(sooner, ranks_.last(op));
      }
      if (sooner == 0) continue;
      left.deadline = sooner;
      changed = true;
    }
    return changed;
  }

  // Where the first k deadlines need all of the first k pops, the other items
  // can have none of those. Returns whether that is news.
  bool ReserveEarlyPops() {
    bool changed = false;
    std::size_t reserved = 0;
    for (std::size_t i = 0; i < left_.size(); ++i) {
      changed |= reserved > left_[i].earliest_pop;
      left_[i].earliest_pop = std::max(left_[i].earliest_pop, reserved);
      if (left_[i].deadline < Pop(i + 1)) reserved = i + 1;
    }
    return changed;
  }

  Items& items_;
  const Ranks& ranks_;
  const Discipline discipline_;
  const std::vector<Rank>& pops_;
  std::vector<Left> left_;
};

std::optional<CheckResult> MonitorItems(const Ranks& ranks,
                                        Discipline discipline, bool forgets) {
  Items items = {ranks};
  std::optional<CheckResult> violation;
  if (!GatherItems({kPush, kPop, nullptr, forgets}, items, violation))
    return std::nullopt;
  return violation ? violation : ContainerMonitor(items, discipline).Run();
}

}  // namespace

std::optional<CheckResult> MonitorContainer(const BoundHistory& history,
                                            Discipline discipline) {
  const Value::Array* initial = history.initial_value().AsArray();
  if (initial != nullptr && !initial->empty()) return std::nullopt;
  const Ranks ranks(history);
  // From here on, a table of all the values outgrows the cache.
  constexpr std::size_t kLong = 200'000;
  const bool forgets = history.size() > kLong;
  std::optional<CheckResult> result = MonitorItems(ranks, discipline, forgets);
  if (forgets && result.has_value() && result->verdict == Verdict::kViolation)
    result = MonitorItems(ranks, discipline, /*forgets=*/false);
  if (history.model().capacity.has_value() && result.has_value() &&
      result->verdict == Verdict::kLinearizable &&
      !VerifyOrder(history, result->order).ok()) {
    return std::nullopt;
  }
  return result;
}

}  // namespace plumbline::internal
