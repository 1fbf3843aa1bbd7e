#include "plumbline/checkers/tailored/draft.h"

#include <utility>

namespace plumbline::internal {

Draft::Draft(const Uses& uses, std::vector<UseId> order)
    : leaves_(uses.leaves),
      capacity_(uses.capacity),
      order_(std::move(order)),
      spots_(uses.size()) {
  for (UseId id = 0; id < uses.size(); ++id) spots_[id].use = uses[id];
  Count();
  if (leaves_ == Leaves::kLargest) {
    CountPriorities(uses.values);
  } else {
    Match(uses.values);
  }
}

void Draft::Count() {
  std::int32_t pushes = 0;
  std::int32_t pops = 0;
  for (std::uint32_t place = 0; place < order_.size(); ++place) {
    Spot& spot = spots_[order_[place]];
    const bool push = spot.use.does == Does::kPush;
    spot.place = place;
    spot.size = pushes - pops;
    if (leaves_ == Leaves::kOldest) spot.level = push ? pushes : pops;
    if (leaves_ == Leaves::kNewest) spot.level = spot.size - (push ? 0 : 1);
    pushes += push ? 1 : 0;
    pops += spot.use.does == Does::kPop ? 1 : 0;
  }
}

void Draft::CountPriorities(ValueId values) {
  std::vector<std::int32_t> equal(values);
  std::vector<std::int32_t> tree(values + 1);  // Fenwick's, from the largest.
  for (const UseId id : order_) {
    Spot& spot = spots_[id];
    const ValueId value = spot.use.value;
    if (value == kAnyValue) continue;
    spot.equal = equal[value];
    for (std::size_t i = values - 1 - value; i > 0; i -= i & -i)
      spot.level += tree[i];
    equal[value] += spot.use.growth();
    for (std::size_t i = values - value; i <= values; i += i & -i)
      tree[i] += spot.use.growth();
  }
}

// As if each value had a container of its own. A call that finds that empty
// waits for the value's next push.
void Draft::Match(ValueId values) {
  struct Line {
    std::vector<UseId> pushes;
    std::size_t gone = 0;
    std::vector<UseId> waiting;
    UseId latest = kNoUse;
  };
  std::vector<Line> lines(values);
  const auto serve = [this](Line& line, UseId id) {
    const bool oldest = leaves_ == Leaves::kOldest;
    const UseId push = oldest ? line.pushes[line.gone] : line.pushes.back();
    if (spots_[id].use.does == Does::kPeek) return AddPeek(id, push);
    spots_[id].mate = push;
    spots_[push].mate = id;
    if (oldest) {
      ++line.gone;
    } else {
      line.pushes.pop_back();
    }
  };
  for (const UseId id : order_) {
    const Use& use = spots_[id].use;
    if (use.value == kAnyValue) continue;
    Line& line = lines[use.value];
    if (use.does == Does::kPush) {
      line.pushes.push_back(line.latest = id);
    } else {
      line.waiting.push_back(id);
    }
    while (!line.waiting.empty() && line.gone < line.pushes.size()) {
      serve(line, line.waiting.back());
      line.waiting.pop_back();
    }
  }
  for (const Line& line : lines) {
    for (const UseId peek : line.waiting) AddPeek(peek, line.latest);
  }
}

void Draft::AddPeek(UseId peek, UseId push) {
  spots_[peek].mate = push;
  spots_[peek].peek = std::exchange(spots_[push].peek, peek);
}

int Draft::Fault(UseId id) const {
  const Spot& spot = spots_[id];
  if (spot.use.does == Does::kPush)
    return std::max(0, spot.size + 1 - capacity_);
  if (spot.use.does == Does::kFull) return std::max(0, capacity_ - spot.size);
  if (spot.use.does == Does::kEmpty) return std::max(0, spot.size);
  if (leaves_ == Leaves::kLargest)
    return std::max(0, spot.level) + std::max(0, 1 - spot.equal);
  const Spot& push = spots_[spot.mate];
  const int apart = std::abs(spot.level - push.level);
  if (leaves_ == Leaves::kOldest) return apart + std::max(0, 1 - spot.size);
  const bool out =
      spot.place < push.place ||
      (push.mate != kNoUse && spots_[push.mate].place < spot.place);
  return apart + (out ? 2 : 0);
}

std::int64_t Draft::Cost(UseId id) const {
  std::int64_t cost = 0;
  ForDependents(id, [&](UseId other) {
    cost += std::int64_t{Fault(other)} * spots_[other].weight;
  });
  return cost;
}

void Draft::Meet(Spot& spot, const Spot& other, int sign) const {
  const int growth = sign * other.use.growth();
  spot.size += growth;
  if (leaves_ == Leaves::kNewest) {
    spot.level += growth;
  } else if (leaves_ == Leaves::kLargest) {
    if (other.use.value > spot.use.value) spot.level += growth;
    if (other.use.value == spot.use.value) spot.equal += growth;
  } else if (other.use.does ==
             (spot.use.does == Does::kPush ? Does::kPush : Does::kPop)) {
    spot.level += sign;
  }
}

std::int64_t Draft::Swap(std::uint32_t place) {
  const UseId a = order_[place];
  const UseId b = order_[place + 1];
  const UseId item = PushOf(a);
  const bool related = item != kNoUse && item == PushOf(b);
  const auto cost = [&] { return related ? Cost(item) : Cost(a) + Cost(b); };
  const std::int64_t before = cost();
  Meet(spots_[a], spots_[b], 1);
  Meet(spots_[b], spots_[a], -1);
  std::swap(order_[place], order_[place + 1]);
  std::swap(spots_[a].place, spots_[b].place);
  return cost() - before;
}

std::int64_t Draft::ExchangePops(UseId a, UseId b) {
  const std::int64_t before = Cost(a) + Cost(b);
  std::swap(spots_[a].mate, spots_[b].mate);
  for (const UseId push : {a, b}) {
    if (spots_[push].mate != kNoUse) spots_[spots_[push].mate].mate = push;
  }
  return Cost(a) + Cost(b) - before;
}

std::int64_t Draft::Redirect(UseId peek, UseId push) {
  const std::int64_t before = Cost(peek);
  UseId* link = &spots_[spots_[peek].mate].peek;
  while (*link != peek) link = &spots_[*link].peek;
  *link = spots_[peek].peek;
  AddPeek(peek, push);
  return Cost(peek) - before;
}

}  // namespace plumbline::internal
