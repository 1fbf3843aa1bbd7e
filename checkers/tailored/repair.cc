#include "plumbline/checkers/tailored/repair.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>
#include <vector>

#include "plumbline/checkers/tailored/draft.h"
#include "plumbline/core/base/random.h"

namespace plumbline::internal {
namespace {

class Repair : public Search {
 public:
  // A wrong item counts as `item_weight` wrong sizes.
  Repair(Uses uses, std::vector<UseId> order, int item_weight, Budget& budget)
      : uses_(std::move(uses)),
        budget_(budget),
        memory_(budget),
        item_weight_(item_weight),
        draft_(uses_, std::move(order)),
        listed_(uses_.size()) {
    memory_.Charge(uses_.size() * (sizeof(Use) + sizeof(Draft::Spot) + 9));
    ValueId pushes = 0;
    for (const UseId id : draft_.order()) {
      draft_.weight(id) = FirstWeight(id);
      List(id);
      pushes += uses_[id].does == Does::kPush ? 1 : 0;
      if (uses_[id].last - id > kReach) long_calls_.push_back(id);
    }
    std::ranges::sort(long_calls_);
    rematches_ = uses_.leaves != Leaves::kLargest && pushes > uses_.values;
  }

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    const std::uint64_t patience =
        20'000 * (std::uint64_t{uses_.size()} + 1000);
    for (until_ += steps; steps_ < until_; ++steps_) {
      if (faulty_.empty()) return uses_.Linearizable(draft_.order());
      if (steps_ > patience) return CheckResult{};
      const std::size_t pick = random_.Below(faulty_.size());
      const UseId id = faulty_[pick];
      if (draft_.Fault(id) > 0) {
        Mend(id);
        Spend();
      } else {
        listed_[id] = false;
        faulty_[pick] = faulty_.back();
        faulty_.pop_back();
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr int kReach = 20;  // In places: what counts as nearby.
  static constexpr int kHeaviest = 256;

  int FirstWeight(UseId id) const {
    return uses_[id].sees_item() ? item_weight_ : 1;
  }

  void List(UseId id) {
    if (listed_[id] || draft_.Fault(id) == 0) return;
    listed_[id] = true;
    faulty_.push_back(id);
  }

  // Lists the faults that a move of `id` may have made.
  void Watch(UseId id) {
    const UseId push = draft_.PushOf(id);
    draft_.ForDependents(push == kNoUse ? id : push,
                         [this](UseId other) { List(other); });
    Spend();
  }

  // Calls that overlap very many others can make even one slide long.
  void Spend() {
    steps_ += 1 + draft_.TakeVisits() / 2;
    if (steps_ < next_look_) return;
    next_look_ = steps_ + 65536;
    budget_.CheckTime();
  }

  UseId CallAt(std::int64_t place) const {
    const std::vector<UseId>& order = draft_.order();
    return order[std::clamp<std::int64_t>(place, 0, std::ssize(order) - 1)];
  }
  UseId Near(UseId id) {
    const std::int64_t from = draft_[id].place + random_.Below(kReach + 1);
    return CallAt(from - random_.Below(kReach + 1));
  }

  // A long call that is in progress where `id` stands, however far from there
  // it is placed; or kNoUse.
  UseId LongCallOver(UseId id) {
    UseId now = 0;
    for (int back = 0; back < 8; ++back)
      now = std::max(now, CallAt(std::int64_t{draft_[id].place} - back));
    const auto begun = static_cast<std::size_t>(
        std::ranges::upper_bound(long_calls_, now) - long_calls_.begin());
    for (int tries = 0; begun > 0 && tries < 8; ++tries) {
      const std::size_t reach =
          std::size_t{16} << random_.Below(std::bit_width(begun / 16) + 1);
      const UseId call =
          long_calls_[begun - 1 - random_.Below(std::min(begun, reach))];
      if (uses_[call].last >= now) return call;
    }
    return kNoUse;
  }

  // Breaks ties, and sometimes takes a change for the worse.
  double Noise() {
    const double fraction = random_.Fraction();
    return fraction * fraction * fraction * fraction * -1.5;
  }

  void Mend(UseId id) {
    const int fault = draft_.Fault(id);
    const UseId push = draft_.PushOf(id);
    const UseId centre = push != kNoUse && random_.Chance(0.5) ? push : id;
    const UseId moved = random_.Chance(0.1) ? centre : Near(centre);
    const UseId far = random_.Chance(0.2) ? LongCallOver(centre) : kNoUse;
    if (far != kNoUse) {
      Slide(far, draft_[far].place < draft_[centre].place, draft_[id].weight);
    } else if (rematches_ && random_.Chance(0.3)) {
      Rematch(moved);
    } else {
      Slide(moved, random_.Chance(0.5), draft_[id].weight);
    }
    if (draft_.Fault(id) < fault || !random_.Chance(0.03)) return;
    draft_.weight(id) += FirstWeight(id);
    if (draft_[id].weight < kHeaviest) return;
    for (const UseId around : {id, centre}) {
      for (int offset = -4 * kReach; offset <= 4 * kReach; ++offset) {
        const UseId other = CallAt(std::int64_t{draft_[around].place} + offset);
        draft_.weight(other) = FirstWeight(other);
      }
    }
  }

  // One call, or a push and the pop that at once undoes it.
  struct Block {
    std::uint32_t place;
    std::uint32_t size;
  };

  Block BlockAround(UseId id) {
    const std::uint32_t place = draft_[id].place;
    const std::int64_t first =
        std::int64_t{place} - (uses_[id].does == Does::kPop ? 1 : 0);
    const Use& push = uses_[CallAt(first)];
    const Use& pop = uses_[CallAt(first + 1)];
    if (push.does != Does::kPush || pop.does != Does::kPop ||
        push.value != pop.value || !random_.Chance(0.7))
      return {place, 1};
    return {static_cast<std::uint32_t>(first), 2};
  }

  bool MayShift(Block block, bool later) const {
    const std::vector<UseId>& order = draft_.order();
    const std::uint32_t end = block.place + block.size;
    if (later ? end == order.size() : block.place == 0) return false;
    for (std::uint32_t place = block.place; place < end; ++place) {
      if (later ? draft_[order[place]].use.last < order[end]
                : draft_[order[block.place - 1]].use.last < order[place])
        return false;
    }
    return true;
  }

  std::int64_t Shift(Block& block, bool later) {
    std::int64_t change = 0;
    for (std::uint32_t i = 0; i < block.size; ++i) {
      swaps_.push_back(later ? block.place + block.size - 1 - i
                             : block.place - 1 + i);
      change += draft_.Swap(swaps_.back());
    }
    block.place += later ? 1 : -1;
    Spend();
    return change;
  }

  // Moves the mate of `id`, in a queue, to the same level if it can.
  std::int64_t Follow(UseId id, bool later) {
    const UseId mate = draft_[id].mate;
    std::int64_t change = 0;
    for (Block block = {draft_[mate].place, 1};
         (later ? draft_[mate].level < draft_[id].level
                : draft_[mate].level > draft_[id].level) &&
         MayShift(block, later);)
      change += Shift(block, later);
    return change;
  }

  void Slide(UseId id, bool later, int weight) {
    const bool with_mate = uses_.leaves == Leaves::kOldest &&
                           uses_[id].growth() != 0 &&
                           draft_[id].mate != kNoUse && random_.Chance(0.5);
    Block block = with_mate ? Block{draft_[id].place, 1} : BlockAround(id);
    swaps_.clear();
    std::size_t best = 0;
    double least = Noise();
    for (double change = 0;
         change < least + 100 * weight && MayShift(block, later);) {
      change += static_cast<double>(Shift(block, later));
      if (with_mate) {
        change += static_cast<double>(Follow(id, later));
        if (block.place != draft_[id].place) break;  // It met its mate.
      }
      if (const double noisy = change + Noise(); noisy < least) {
        least = noisy;
        best = swaps_.size();
      }
    }
    for (; swaps_.size() > best; swaps_.pop_back()) {
      draft_.Swap(swaps_.back());
      Spend();
    }
    for (const std::uint32_t place : swaps_) {
      Watch(CallAt(place));
      Watch(CallAt(place + 1));
    }
  }

  // Tries the item of a call nearby that has the same value.
  void Rematch(UseId id) {
    const UseId own = draft_.PushOf(id);
    const bool peek = uses_[id].does == Does::kPeek;
    for (int tries = 0; own != kNoUse && tries < 8; ++tries) {
      Spend();
      const UseId other = draft_.PushOf(Near(id));
      if (other == kNoUse || other == own ||
          uses_[other].value != uses_[own].value)
        continue;
      const auto change = static_cast<double>(
          peek ? draft_.Redirect(id, other) : draft_.ExchangePops(own, other));
      const double noisy = change + Noise();
      if (noisy < Noise()) {
        Watch(own);
        return Watch(other);
      }
      peek ? draft_.Redirect(id, own) : draft_.ExchangePops(own, other);
    }
  }

  const Uses uses_;
  Budget& budget_;
  MemoryAccount memory_;
  const int item_weight_;
  bool rematches_ = false;
  Draft draft_;
  std::vector<UseId> faulty_;  // Each call with a fault, and some that had one.
  std::vector<bool> listed_;
  std::vector<UseId> long_calls_;
  std::vector<std::uint32_t> swaps_;  // Of this slide, by place.
  Random random_{1};
  std::uint64_t steps_ = 0;
  std::uint64_t until_ = 0;
  std::uint64_t next_look_ = 0;
};

// Gives each pending pop the value that it takes, and drops any that takes
// none.
void NameWhatIsPopped(Uses& uses, std::vector<UseId>& order) {
  std::deque<ValueId> items;
  const bool heap = uses.leaves == Leaves::kLargest;
  for (const UseId id : order) {
    Use& use = uses.all[id];
    if (use.does == Does::kPush) {
      items.push_back(use.value);
      if (heap) std::ranges::push_heap(items);
    }
    if (use.does != Does::kPop || items.empty()) continue;
    if (heap) std::ranges::pop_heap(items);
    const bool oldest = uses.leaves == Leaves::kOldest;
    use.value = oldest ? items.front() : items.back();
    oldest ? items.pop_front() : items.pop_back();
  }
  std::erase_if(order, [&](UseId id) {
    return uses[id].does == Does::kPop && uses[id].value == kAnyValue;
  });
}

}  // namespace

std::unique_ptr<Search> MakeRepairOf(const Uses& uses, Budget& budget,
                                     std::span<const OpIndex> unbounded_order) {
  std::vector<UseId> use_of(uses.history->size(), kNoUse);
  std::vector<UseId> order;
  for (UseId id = 0; id < uses.size(); ++id) {
    if (uses[id].index == kNoUse) {
      order.push_back(id);
    } else if (uses[id].does != Does::kFull) {
      use_of[uses[id].index] = id;
    }
  }
  UseId next = 0;
  const auto add_refusals = [&](UseId until) {
    for (; next < until; ++next) {
      if (uses[next].does == Does::kFull) order.push_back(next);
    }
  };
  for (const OpIndex index : unbounded_order) {
    if (use_of[index] == kNoUse) continue;
    add_refusals(use_of[index]);
    order.push_back(use_of[index]);
  }
  add_refusals(uses.size());
  Uses named = uses;
  NameWhatIsPopped(named, order);
  return std::make_unique<Repair>(std::move(named), std::move(order), 8,
                                  budget);
}

std::unique_ptr<Search> MakeRepair(const Uses& uses, Budget& budget) {
  // How many pending pushes of each value are needed.
  std::vector<std::int64_t> lack(uses.values);
  std::vector<bool> unmet(uses.values, true);
  for (const Use& use : uses.all) {
    if (use.pending() || use.value == kAnyValue) continue;
    lack[use.value] -= use.growth();
    if (use.growth() != 0) unmet[use.value] = false;
  }
  std::vector<UseId> order;
  for (UseId id = 0; id < uses.size(); ++id) {
    const Use& use = uses[id];
    if (!use.pending() || (use.does == Does::kPush &&
                           (lack[use.value]-- > 0 || unmet[use.value])))
      order.push_back(id);
  }
  std::ranges::stable_sort(order, {}, [&](UseId id) {
    return id + (uses[id].pending() ? id : uses[id].last);
  });
  return std::make_unique<Repair>(uses, std::move(order), 1, budget);
}

}  // namespace plumbline::internal
