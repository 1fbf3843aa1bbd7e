// The queue, the stack and the priority queue. When one is empty, pop and peek
// return null. When a bounded one is full, push returns false.

#include "plumbline/checkers/models/containers.h"

#include <algorithm>

#include "absl/hash/hash.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

enum class Discipline : std::uint8_t { kOldest, kNewest, kLargest };

struct ContainerState {
  bool Step(const Call& call) {
    if (call.kind == kPush) {
      const bool room = items.size() < capacity;
      if (room) Insert(call.args[0]);
      return call.result == nullptr || IsRefusedPush(call) != room;
    }
    if (items.empty()) return call.MayReturn(nullptr);
    const auto next =
        discipline == Discipline::kOldest ? items.begin() : items.end() - 1;
    const bool legal = call.MayReturn(*next);
    if (call.kind == kPop) items.erase(next);
    return legal;
  }

  void Insert(const Value& item) {
    items.insert(discipline == Discipline::kLargest
                     ? std::ranges::upper_bound(items, item, IsLess)
                     : items.end(),
                 item);
  }

  bool operator==(const ContainerState&) const = default;
  std::size_t Hash() const { return absl::HashOf(items); }
  std::size_t HeapBytes() const {
    std::size_t bytes = items.size() * sizeof(Value);
    for (const Value& item : items) bytes += internal::HeapBytes(item);
    return bytes;
  }
  std::string Describe() const {
    if (items.empty()) return "it is empty";
    Value::Array next_first = items;
    if (discipline != Discipline::kOldest) std::ranges::reverse(next_first);
    return Concat("it holds, next first, ",
                  Abridged(Value(next_first).ToJson()));
  }

  Discipline discipline;
  std::size_t capacity;
  Value::Array items;
};

absl::StatusOr<std::unique_ptr<State>> StartContainer(ContainerState state,
                                                      const Value* initial) {
  if (initial == nullptr || initial->is_null()) return MakeState(state);
  const Value::Array* items = initial->AsArray();
  if (items == nullptr || items->size() > state.capacity) {
    return BadInput("the initial value must be an array, oldest first, ",
                    "within any capacity");
  }
  for (const Value& item : *items) state.Insert(item);
  return MakeState(std::move(state));
}

// Values of different types have no order that a user can have meant.
absl::Status CheckPriorities(const BoundHistory& history) {
  std::optional<int> common;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind != kPush) continue;
    const Value& item = call.args[0];
    const int type = item.AsNumber()   ? 1
                     : item.AsString() ? 2
                     : item.AsArray()  ? 3
                                       : 0;
    if (type == 0 || std::exchange(common, type).value_or(type) != type) {
      return BadInput("priorities must be all numbers, all strings or all ",
                      "arrays: ", history.Describe(index));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckNoRefusals(const BoundHistory& history) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    if (!IsRefusedPush(history.call(index))) continue;
    return BadInput("a push failed, but no capacity is given: ",
                    history.Describe(index));
  }
  return absl::OkStatus();
}

Model ContainerModel(const char* name, Discipline discipline,
                     std::optional<std::size_t> capacity = std::nullopt) {
  const ContainerState empty = {discipline, capacity.value_or(SIZE_MAX)};
  return {
      .name = name,
      .signatures = {{"push", 1, {nullptr, true, false}},
                     {"pop", 0},
                     {"peek", 0}},
      .start = std::bind_front(StartContainer, empty),
      // A pop of null is not read-only: null may have been pushed.
      .read_only =
          [](const Call& call) {
            return call.kind == kPeek || IsRefusedPush(call);
          },
      .check_usage =
          [=](const BoundHistory& history) {
            absl::Status status;
            if (!capacity.has_value()) status = CheckNoRefusals(history);
            if (discipline == Discipline::kLargest) {
              status.Update(CheckPriorities(history));
            }
            return status;
          },
      .with_capacity =
          [=](std::size_t most) {
            return ContainerModel(name, discipline, most);
          },
  };
}

}  // namespace

Model QueueModel() { return ContainerModel("queue", Discipline::kOldest); }
Model StackModel() { return ContainerModel("stack", Discipline::kNewest); }
Model PriorityQueueModel() {
  return ContainerModel("priority-queue", Discipline::kLargest);
}

}  // namespace plumbline::internal
