#include "plumbline/checkers/tailored/counts.h"

#include <algorithm>
#include <array>
#include <set>
#include <vector>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// The points between which a call can take effect.
struct Bounds {
  UseId first;
  UseId last;
};

// In a queue, if one item's push comes before another's then so does its pop,
// and the reverse. That narrows the calls of the values that are pushed once
// and popped once.
class Narrower {
 public:
  explicit Narrower(const Uses& uses) {
    std::vector<Item> items(uses.values);
    for (UseId id = 0; id < uses.size(); ++id) {
      const Use& use = uses[id];
      bounds_.push_back({id, use.last});
      if (use.value == kAnyValue || use.growth() == 0) continue;
      UseId& call = items[use.value].calls[use.does == Does::kPush ? 0 : 1];
      items[use.value].repeated |= std::exchange(call, id) != kNoUse;
    }
    for (const Item& item : items) {
      if (uses.leaves == Leaves::kOldest && !item.repeated &&
          std::ranges::count(item.calls, kNoUse) == 0)
        items_.push_back(item);
    }
  }

  std::vector<Bounds> Run() && {
    const std::vector<Bounds> given = bounds_;
    for (const int side : {0, 1}) Carry(given, side);
    // An empty range shows a fault in the order, which is not counted here.
    return std::ranges::all_of(bounds_,
                               [](Bounds one) { return one.first <= one.last; })
               ? bounds_
               : given;
  }

 private:
  struct Item {
    std::array<UseId, 2> calls = {kNoUse, kNoUse};  // Its push and its pop.
    bool repeated = false;
  };

  void Carry(const std::vector<Bounds>& given, int side) {
    // Of the other calls of the items whose call on this side ends before a
    // point, the latest start; and of those that start after it, the first end.
    std::vector<UseId> latest(given.size() + 1, 0);
    std::vector<UseId> earliest(given.size() + 1, kNoUse);
    for (const Item& item : items_) {
      const Bounds here = given[item.calls[side]];
      const Bounds there = given[item.calls[1 - side]];
      if (here.last != kNoUse)
        latest[here.last + 1] = std::max(latest[here.last + 1], there.first);
      earliest[here.first] = there.last;
    }
    for (std::size_t i = 1; i < latest.size(); ++i)
      latest[i] = std::max(latest[i], latest[i - 1]);
    for (std::size_t i = given.size(); i-- > 0;)
      earliest[i] = std::min(earliest[i], earliest[i + 1]);
    for (const Item& item : items_) {
      const Bounds here = given[item.calls[side]];
      Bounds& there = bounds_[item.calls[1 - side]];
      there.first = std::max(there.first, latest[here.first]);
      if (here.last != kNoUse)
        there.last = std::min(there.last, earliest[here.last + 1]);
    }
  }

  std::vector<Bounds> bounds_;
  std::vector<Item> items_;
};

// Goes through the starts and ends of the calls in order.
class Counter {
 public:
  explicit Counter(const Uses& uses)
      : uses_(uses),
        at_least_(uses.values),
        pushed_(uses.values),
        popped_(uses.values),
        popped_before_(uses.size()),
        started_(uses.size()) {}

  std::optional<CheckResult> Run(const std::vector<Bounds>& bounds) {
    std::vector<std::uint64_t> events;
    for (UseId id = 0; id < uses_.size(); ++id) {
      events.push_back((2 * std::uint64_t{bounds[id].first} << 32) | id);
      if (bounds[id].last != kNoUse)
        events.push_back(((2 * std::uint64_t{bounds[id].last} + 1) << 32) | id);
    }
    std::ranges::sort(events);
    for (const std::uint64_t event : events) {
      const auto id = static_cast<UseId>(event);
      if ((event >> 32) % 2 == 0) {
        Start(id);
      } else if (const std::string fault = End(id); !fault.empty()) {
        return uses_.Violation(Concat(uses_.Summary(id), fault), {&id, 1});
      }
      NoteMoment();
    }
    return std::nullopt;
  }

 private:
  void RaiseLeast(ValueId value, int by) {
    const bool was_in = at_least_[value] > 0;
    least_ -= std::max(0, at_least_[value]);
    least_ += std::max(0, at_least_[value] += by);
    if (uses_.leaves != Leaves::kLargest || was_in == (at_least_[value] > 0))
      return;
    was_in ? void(surely_in_.erase(value)) : void(surely_in_.insert(value));
  }

  void Start(UseId id) {
    const Use& use = uses_[id];
    started_[id] = now_;
    if (use.does == Does::kPush) {
      ++pushed_[use.value];
      ++most_;
    } else if (use.does == Does::kPeek) {
      popped_before_[id] = popped_[use.value];
    } else if (use.pending()) {
      ++pending_pops_;
    } else if (use.does == Does::kPop) {
      RaiseLeast(use.value, -1);
    }
  }

  // Gives what is wrong with the call, if anything.
  std::string End(UseId id) {
    const Use& use = uses_[id];
    if (use.does == Does::kPush) {
      RaiseLeast(use.value, 1);
      if (least_ - pending_pops_ <= uses_.capacity) return "";
      return Concat(" leaves more items than the capacity of ", uses_.capacity);
    }
    if (use.does == Does::kEmpty) {
      if (maybe_empty_ > started_[id]) return "";
      return " found nothing, but more items had been pushed than popped";
    }
    if (use.does == Does::kFull) {
      if (maybe_full_ > started_[id]) return "";
      return Concat(" found no room, but fewer than ",
                    Counted(uses_.capacity, "item"), " can have been in");
    }
    const bool pops = use.does == Does::kPop;
    most_ -= pops ? 1 : 0;
    if (pushed_[use.value] == 0) return " gives a value that nobody had put in";
    if (pushed_[use.value] <=
        (pops ? popped_[use.value]++ : popped_before_[id]))
      return " gives a value that was popped as often as it was pushed";
    const auto lowest =
        std::ranges::upper_bound(tops_, started_[id], {}, &Top::moment);
    return lowest->least_legal <= use.value
               ? ""
               : " came while a larger item was there";
  }

  void NoteMoment() {
    ++now_;
    if (least_ <= pending_pops_) maybe_empty_ = now_;
    if (most_ >= uses_.capacity) maybe_full_ = now_;
    const ValueId least_legal =
        surely_in_.empty() || pending_pops_ > 0 ? 0 : *surely_in_.rbegin();
    while (!tops_.empty() && tops_.back().least_legal >= least_legal)
      tops_.pop_back();
    tops_.push_back({now_, least_legal});
  }

  struct Top {
    std::uint32_t moment;
    ValueId least_legal;
  };

  const Uses& uses_;
  // Of each value.
  std::vector<int> at_least_;
  std::vector<int> pushed_;
  std::vector<int> popped_;
  // Of each call.
  std::vector<int> popped_before_;
  std::vector<std::uint32_t> started_;
  // Of all items.
  int least_ = 0;  // If no pending pop has taken any.
  int most_ = 0;
  int pending_pops_ = 0;
  // Moments, counted in events.
  std::uint32_t now_ = 0;
  std::uint32_t maybe_empty_ = 0;
  std::uint32_t maybe_full_ = 0;
  // Only in a priority queue.
  std::set<ValueId> surely_in_;
  std::vector<Top> tops_;  // Each is the least from its moment on.
};

}  // namespace

std::optional<CheckResult> RefuteByCounts(const Uses& uses) {
  return Counter(uses).Run(Narrower(uses).Run());
}

}  // namespace plumbline::internal
