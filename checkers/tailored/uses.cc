#include "plumbline/checkers/tailored/uses.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/monitors/ranks.h"

namespace plumbline::internal {
namespace {

class ValueNumbers {
 public:
  ValueId Of(const Value& value) {
    const auto [place, added] = ids_.try_emplace(value, size());
    if (added) values_.push_back(&value);
    return place->second;
  }
  ValueId size() const { return static_cast<ValueId>(values_.size()); }
  bool has_null() const { return ids_.contains(Value()); }

  void RenumberInOrder(std::vector<Use>& uses) const {
    std::vector<ValueId> sorted(size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::ranges::sort(sorted, IsLess, [this](ValueId id) -> const Value& {
      return *values_[id];
    });
    std::vector<ValueId> place(size());
    for (ValueId i = 0; i < size(); ++i) place[sorted[i]] = i;
    for (Use& use : uses) {
      if (use.value != kAnyValue) use.value = place[use.value];
    }
  }

 private:
  absl::flat_hash_map<Value, ValueId> ids_;
  std::vector<const Value*> values_;
};

std::pair<Does, ValueId> Meaning(const Call& call, ValueNumbers& numbers) {
  if (IsRefusedPush(call)) return {Does::kFull, kAnyValue};
  if (call.kind == kPush) return {Does::kPush, numbers.Of(call.args[0])};
  if (call.result == nullptr) return {Does::kPop, kAnyValue};
  if (call.result->is_null()) return {Does::kEmpty, kAnyValue};
  return {call.kind == kPop ? Does::kPop : Does::kPeek,
          numbers.Of(*call.result)};
}

}  // namespace

std::optional<Uses> Uses::Of(const BoundHistory& history) {
  const std::optional<Leaves> leaves = LeavesOf(history.model());
  if (!leaves.has_value() || history.size() >= kNoBound / 2)
    return std::nullopt;
  Uses uses = {&history, *leaves,
               static_cast<std::int32_t>(std::min<std::size_t>(
                   history.model().capacity.value_or(kNoBound), kNoBound))};
  ValueNumbers numbers;
  if (const Value::Array* first = history.initial_value().AsArray()) {
    for (const Value& item : *first)
      uses.all.push_back({uses.size(), numbers.Of(item), kNoUse, Does::kPush});
  }
  const UseId start = uses.size();
  const Ranks ranks(history);
  std::vector<UseId> latest(ranks.never() + 1, kNoUse);  // Up to each rank.
  for (Rank op = 0; op < ranks.never(); ++op) {
    const Call call = ranks.call(op);
    if (call.kind > kPeek) return std::nullopt;
    if (call.kind != kPeek || call.result != nullptr) {
      const auto [does, value] = Meaning(call, numbers);
      uses.all.push_back({ranks.last(op), value, history.by_call()[op], does});
    }
    latest[op] = uses.size() - 1;
  }
  if (numbers.has_null()) return std::nullopt;
  for (Use& use : std::span(uses.all).subspan(start))
    use.last = latest[use.last];
  uses.values = numbers.size();
  if (*leaves == Leaves::kLargest) numbers.RenumberInOrder(uses.all);
  return uses;
}

Timetable Uses::Schedule(bool (*wanted)(const Use& use)) const {
  std::vector<Timetable::Interval> calls;
  for (UseId id = 0; id < size(); ++id) {
    if (!all[id].pending() && wanted(all[id]))
      calls.push_back({id, all[id].last});
  }
  return Timetable(calls);
}

void Uses::AddSpares(Spares& spares) const {
  for (UseId id = 0; id < size(); ++id) {
    if (all[id].pending()) spares.Add(std::min(all[id].value, values), id);
  }
}

CheckResult Uses::Linearizable(std::span<const UseId> order) const {
  CheckResult result = {.verdict = Verdict::kLinearizable};
  result.order.reserve(order.size());
  for (const UseId id : order) {
    if (all[id].index != kNoUse) result.order.push_back(all[id].index);
  }
  return result;
}

CheckResult Uses::Violation(std::string reason,
                            std::span<const UseId> culprits) const {
  CheckResult result = Linearizable(culprits);
  result.verdict = Verdict::kViolation;
  result.reason = std::move(reason);
  std::swap(result.culprits, result.order);
  return result;
}

}  // namespace plumbline::internal
