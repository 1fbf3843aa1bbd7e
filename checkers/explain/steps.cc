#include "plumbline/checkers/explain/steps.h"

#include <algorithm>
#include <map>
#include <ranges>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/drains.h"
#include "plumbline/checkers/explain/orders.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/tas.h"
#include "plumbline/checkers/monitors/monitors.h"

namespace plumbline::internal {
namespace {

// Makes a group of each value that it is asked for.
class GroupsByValue {
 public:
  explicit GroupsByValue(Droppable& droppable) : droppable_(droppable) {}

  std::uint32_t operator[](const Value& value) {
    const auto [place, added] = groups_.try_emplace(value, droppable_.groups);
    if (added) ++droppable_.groups;
    return place->second;
  }

  std::vector<std::pair<Value, std::uint32_t>> All() const {
    return {groups_.begin(), groups_.end()};
  }

 private:
  Droppable& droppable_;
  absl::flat_hash_map<Value, std::uint32_t> groups_;
};

template <typename Test>
bool AnyCall(const BoundHistory& history, const Test& test) {
  return std::ranges::any_of(history.by_call(), [&](OpIndex index) {
    return test(history.call(index));
  });
}

bool IsContainer(const BoundHistory& history) {
  return history.model().with_capacity != nullptr;
}

bool StartsWith(const BoundHistory& history, const Value& item) {
  const Value::Array* items = history.initial_value().AsArray();
  return items != nullptr && std::ranges::count(*items, item) > 0;
}

// The other items keep their order, and an empty container stays empty. A full
// one does not stay full.
Droppable ContainerValues(const BoundHistory& history) {
  Droppable droppable(history);
  if (AnyCall(history, IsRefusedPush)) return droppable;
  GroupsByValue groups(droppable);
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    const Value* item = IsPush(call) ? call.args.data() : call.result;
    if (IsDrain(history, call)) {
      droppable.lists.push_back(index);
    } else if (item != nullptr && !item->is_null() &&
               !StartsWith(history, *item)) {
      droppable.group_of_op[index] = groups[*item];
    }
  }
  if (!droppable.lists.empty()) droppable.group_of_item = groups.All();
  return droppable;
}

// No item bears on another.
Droppable SetMembers(const BoundHistory& history) {
  Droppable droppable(history);
  GroupsByValue groups(droppable);
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.args.empty()) {
      droppable.lists.push_back(index);
    } else if (!StartsWith(history, call.args[0])) {
      droppable.group_of_op[index] = groups[call.args[0]];
    }
  }
  droppable.group_of_item = groups.All();
  return droppable;
}

// Each call that is left and needs a value still follows the write of it. A cas
// that failed needs no one value, so there must be none; nor may a write return
// the value before it.
Droppable RegisterValues(const BoundHistory& history) {
  Droppable droppable(history);
  if (!history.model().overwrites || AnyCall(history, [](const Call& call) {
        return call.name == "cas" && !call.MayReturn(true);
      })) {
    return droppable;
  }
  GroupsByValue groups(droppable);
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    const Value* value = call.args.empty() ? call.result : &call.args.back();
    if (value != nullptr) droppable.group_of_op[index] = groups[*value];
    if (call.name == "cas")
      droppable.ties.emplace_back(groups[call.args[0]],
                                  droppable.group_of_op[index]);
  }
  return droppable;
}

bool NullIsEmpty(const BoundHistory& history) {
  return IsContainer(history) && !StartsWith(history, nullptr) &&
         !AnyCall(history, [](const Call& call) {
           return IsPush(call) && call.args[0].is_null();
         });
}

// An empty answer changes nothing either, unless null can be an item.
std::vector<bool> FindQueries(const BoundHistory& history) {
  const Model& model = history.model();
  const bool null_is_empty = NullIsEmpty(history);
  std::vector<bool> queries(history.size());
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    queries[index] = model.name == "coin" ||
                     (model.name.starts_with("bank") && call.name == "read") ||
                     (model.read_only && model.read_only(call)) ||
                     (null_is_empty && IsPop(call) && call.result != nullptr &&
                      call.result->is_null());
  }
  return queries;
}

Droppable EachAlone(const BoundHistory& history,
                    const std::vector<bool>& idle) {
  Droppable droppable(history);
  for (const OpIndex index : history.by_call()) {
    if (idle[index]) droppable.group_of_op[index] = droppable.groups++;
  }
  return droppable;
}

// Only as many pending pops as there are items left can take effect, and of
// each kind the earliest serve best.
void MarkIdlePops(const BoundHistory& history, std::vector<bool>& idle) {
  const Value::Array* initial = history.initial_value().AsArray();
  std::int64_t left = initial != nullptr ? std::ssize(*initial) : 0;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (IsPush(call)) ++left;
    if (IsPop(call) && call.result != nullptr && !call.result->is_null())
      --left;
  }
  std::vector<std::int64_t> met(history.model().signatures.size());
  for (const OpIndex index : history.by_call()) {
    const Call call = history.call(index);
    if (call.result == nullptr && IsPop(call) && ++met[call.kind] > left)
      idle[index] = true;
  }
}

// A proposal matters only if it goes first. It cannot if no answer is its
// value, and it need not if an earlier one has the same.
void MarkIdleProposals(const BoundHistory& history, std::vector<bool>& idle) {
  absl::flat_hash_set<Value> answers;
  for (const OpIndex index : history.by_call()) {
    if (!history[index].pending) answers.insert(history[index].result);
  }
  for (const OpIndex index : history.by_call())
    idle[index] = answers.erase(history.call(index).args[0]) == 0;
}

}  // namespace

bool Droppable::Allows(const std::vector<bool>& dropped) const {
  return std::ranges::all_of(ties, [&](const auto& tie) {
    return !dropped[tie.first] || dropped[tie.second];
  });
}

bool HasOneKey(const BoundHistory& history) {
  return OtherKeys(history).groups < 2;
}

Droppable OtherKeys(const BoundHistory& history) {
  Droppable droppable(history);
  GroupsByValue groups(droppable);
  for (OpIndex index = 0; history.model().key && index < history.size();
       ++index) {
    droppable.group_of_op[index] =
        groups[history.model().key(history.call(index))];
  }
  return droppable;
}

Droppable WholeValues(const BoundHistory& history) {
  if (IsContainer(history)) return ContainerValues(history);
  if (history.model().name == "snapshot-set") return SetMembers(history);
  return history.model().name == "register" ? RegisterValues(history)
                                            : Droppable(history);
}

Droppable Queries(const BoundHistory& history) {
  return EachAlone(history, FindQueries(history));
}

Droppable IdleCalls(const BoundHistory& history) {
  std::vector<bool> idle = FindQueries(history);
  if (IsContainer(history)) MarkIdlePops(history, idle);
  if (history.model().name == "consensus") MarkIdleProposals(history, idle);
  return EachAlone(history, idle);
}

// A win and its reset matter only to the losers that they may overlap.
Droppable WholeClans(const BoundHistory& history) {
  Droppable droppable(history);
  if (history.model().name != "tas") return droppable;
  TasRoles roles = AssignRoles(history).value();
  for (const OpIndex attempt : roles.pending_attempts)
    roles.tenures.push_back({attempt});
  std::vector<Stamp> latest_return;  // Among the losses up to each.
  latest_return.reserve(roles.losses.size());
  for (const OpIndex loss : roles.losses) {
    latest_return.push_back(
        latest_return.empty()
            ? history[loss].ret
            : std::max(latest_return.back(), history[loss].ret));
  }
  for (const auto& [win, reset] : roles.tenures) {
    const Stamp end = reset == kNoOperation ? std::numeric_limits<Stamp>::max()
                                            : history[reset].ret;
    const auto begun = std::ranges::upper_bound(
                           roles.losses, end, {},
                           [&](OpIndex loss) { return history[loss].call; }) -
                       roles.losses.begin();
    if (begun > 0 && latest_return[begun - 1] >= history[win].call) continue;
    if (reset != kNoOperation) droppable.group_of_op[reset] = droppable.groups;
    droppable.group_of_op[win] = droppable.groups++;
  }
  return droppable;
}

// A turn with a mutex, or a key's stay in a set, leaves it as it was.
Droppable WholeTurns(const BoundHistory& history) {
  Droppable droppable(history);
  const std::string& model = history.model().name;
  if ((model != "mutex" && model != "set") || !HasOneKey(history))
    return droppable;
  for (const std::vector<OpIndex>& turn : TurnsOfBit(history)) {
    for (const OpIndex index : turn)
      droppable.group_of_op[index] = droppable.groups;
    ++droppable.groups;
  }
  return droppable;
}

// Between two quiet moments at which the same states are possible, the calls
// make no difference to what follows. That holds in any model.
Droppable DetoursWithin(const BoundHistory& history, TimeLimit time) {
  Droppable droppable(history);
  if (!HasOneKey(history)) return droppable;
  const std::vector<QuietMoment> moments = FollowOrders(history, time).moments;
  std::map<std::vector<StateId>, std::size_t> latest;
  for (std::size_t i = 0; i < moments.size(); ++i)
    latest[moments[i].states] = i;
  for (std::size_t i = 0; i < moments.size(); ++i) {
    const std::size_t first = moments[i].calls_before;
    i = latest[moments[i].states];
    if (moments[i].calls_before == first) continue;
    for (std::size_t place = first; place < moments[i].calls_before; ++place) {
      droppable.group_of_op[history.by_call()[place]] = droppable.groups;
    }
    ++droppable.groups;
  }
  return droppable;
}

History Without(const History& history, const Droppable& droppable,
                const std::vector<bool>& dropped) {
  absl::flat_hash_set<Value> gone;
  for (const auto& [item, group] : droppable.group_of_item) {
    if (dropped[group]) gone.insert(item);
  }
  History rest = history.EmptyCopy();
  for (OpIndex index = 0; index < history.size(); ++index) {
    const std::uint32_t group = droppable.group_of_op[index];
    if (group != Droppable::kKept && dropped[group]) continue;
    Value& result = rest.AddCopy(history, history[index]).result;
    if (!std::ranges::binary_search(droppable.lists, index) ||
        result.AsArray() == nullptr)
      continue;
    Value::Array items = *result.AsArray();
    std::erase_if(items,
                  [&](const Value& item) { return gone.contains(item); });
    result = std::move(items);
  }
  return rest;
}

std::vector<OpIndex> Anchors(const BoundHistory& history) {
  const Model& model = history.model();
  const bool null_is_empty = LeavesOf(model) && NullIsEmpty(history);
  std::vector<OpIndex> anchors;
  for (const OpIndex index : history.by_call()) {
    const Call call = history.call(index);
    if (call.result != nullptr &&
        ((model.overwrites && model.overwrites(call)) ||
         (model.state_before && model.state_before(call).has_value()) ||
         (null_is_empty && IsPop(call) && call.result->is_null())))
      anchors.push_back(index);
  }
  return anchors;
}

History RestartAt(const BoundHistory& history, OpIndex anchor) {
  const Model& model = history.model();
  const History& whole = history.history();
  const auto overwrites = [&](OpIndex index) {
    return model.overwrites && model.overwrites(history.call(index));
  };
  History rest = whole.EmptyCopy();
  if (IsContainer(history)) {
    rest.header().erase("initial");
  } else if (!overwrites(anchor)) {
    rest.header()["initial"] = *model.state_before(history.call(anchor));
  }
  absl::flat_hash_set<Value> answers;
  for (const OpIndex index : std::views::reverse(history.by_call())) {
    const Operation& op = whole[index];
    const bool hidden = overwrites(anchor) && overwrites(index);
    if (op.Precedes(whole[anchor])) {
      // The anchor hides a write, so one can stay to show where a value is
      // from.
      const std::span<const Value> args = whole.args(op);
      if (hidden && answers.erase(args.back()) > 0) rest.AddCopy(whole, op);
    } else if (index == anchor || hidden || whole[anchor].Precedes(op)) {
      answers.insert(rest.AddCopy(whole, op).result);
    } else if (!model.read_only || !model.read_only(history.call(index))) {
      rest.Add(op.process, whole.name(op), whole.args(op), op.call).line =
          op.line;
    }
  }
  return CutAt(rest, std::numeric_limits<Stamp>::max());
}

}  // namespace plumbline::internal
