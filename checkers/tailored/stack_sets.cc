#include "plumbline/checkers/tailored/stack_sets.h"

#include <algorithm>
#include <bit>

namespace plumbline::internal {

StackSets::StackSets(Budget& budget)
    : budget_(budget), memory_(budget), cells_(budget), memo_(256) {
  cells_.Of({kAnyValue, kNone, kNone});
  cells_.Of({kAnyValue, kAny, kNone});
}

StackSet StackSets::Pop(StackSet set, ValueId value) {
  if (set == kAny) return kAny;
  StackSet under = kNone;
  for (; set > kAny && cells_[set][0] <= value; set = cells_[set][2]) {
    if (value == kAnyValue || cells_[set][0] == value)
      under = Union(under, cells_[set][1]);
  }
  return under;
}

bool StackSets::HasTop(StackSet set, ValueId value) const {
  if (value == kAnyValue) return set >= kAny;
  while (set > kAny && cells_[set][0] < value) set = cells_[set][2];
  return set == kAny || (set > kAny && cells_[set][0] == value);
}

bool StackSets::HasEmpty(StackSet set) const {
  while (set > kAny) set = cells_[set][2];
  return set != kNone;
}

std::vector<ValueId> StackSets::Tops(StackSet set) const {
  std::vector<ValueId> tops;
  for (; set > kAny; set = cells_[set][2]) tops.push_back(cells_[set][0]);
  return tops;
}

StackSets::Joined& StackSets::MemoOf(StackSet a, StackSet b) {
  const std::uint64_t hash =
      ((std::uint64_t{a} << 32) | b) * 0x9e3779b97f4a7c15;
  return memo_[hash >> (64 - std::countr_zero(memo_.size()))];
}

std::optional<StackSet> StackSets::KnownUnion(StackSet a, StackSet b) {
  if (a > b) std::swap(a, b);
  if (a == kNone || a == b) return b;
  if (a == kAny || b == kAny) return kAny;
  const Joined& memo = MemoOf(a, b);
  if (memo.a == a && memo.b == b) return memo.both;
  return std::nullopt;
}

// Stacks may be too deep for recursion. In `to_join_`, `both` is the union of
// what lies under the least top, once that is known.
StackSet StackSets::Union(StackSet a, StackSet b) {
  constexpr std::size_t kLargestMemo = 1 << 16;
  if (const auto known = KnownUnion(a, b)) return *known;
  if (memo_.size() < std::min(cells_.size() / 4, kLargestMemo)) {
    memory_.Charge(memo_.size() * sizeof(Joined));
    memo_.assign(2 * memo_.size(), {});
  }
  to_join_.assign(1, {a, b});
  std::optional<StackSet> part;
  while (!to_join_.empty()) {
    work_ += 3;
    if (work_ % 65536 < 3) budget_.CheckTime();
    Joined& task = to_join_.back();
    const ValueId top = std::min(cells_[task.a][0], cells_[task.b][0]);
    const auto half = [&](StackSet set) {
      if (task.both == kNone)
        return cells_[set][0] == top ? cells_[set][1] : kNone;
      return cells_[set][0] == top ? cells_[set][2] : set;
    };
    if (!part.has_value()) part = KnownUnion(half(task.a), half(task.b));
    if (!part.has_value()) {
      to_join_.push_back({half(task.a), half(task.b)});
    } else if (task.both == kNone) {
      task.both = *std::exchange(part, std::nullopt);
    } else {
      part = cells_.Of({top, task.both, *part});
      const auto [low, high] = std::minmax(task.a, task.b);
      MemoOf(low, high) = {low, high, *part};
      to_join_.pop_back();
    }
  }
  return *part;
}

}  // namespace plumbline::internal
