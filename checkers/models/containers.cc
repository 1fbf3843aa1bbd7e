// The queue, the stack and the priority queue, and what containers.h offers.

#include "plumbline/checkers/models/containers.h"

#include <algorithm>

#include "absl/hash/hash.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// A step takes O(log n) time, so that the verifier can replay a long history.
// Only comparing brings the items into their one form.
class ContainerState {
 public:
  ContainerState(Leaves leaves, std::size_t capacity)
      : leaves_(leaves), capacity_(capacity) {}

  bool Step(const Call& call) {
    if (call.kind == kPush) return PushMayReturn(call, Push(call.args[0]));
    if (items_.size() == gone_) return call.MayReturn(nullptr);
    const bool legal = call.MayReturn(
        leaves_ == Leaves::kNewest ? items_.back() : items_[gone_]);
    if (call.kind == kPop) Pop();
    return legal;
  }

  bool Push(const Value& item) {
    if (items_.size() - gone_ == capacity_) return false;
    items_.push_back(item);
    tidy_ = false;
    if (leaves_ == Leaves::kLargest)
      std::push_heap(items_.begin(), items_.end(), Ascending());
    return true;
  }

  bool operator==(const ContainerState& other) const {
    return Tidy() == other.Tidy();
  }
  std::size_t Hash() const { return absl::HashOf(Tidy()); }
  std::size_t HeapBytes() const { return BytesOfItems(items_); }
  std::string Describe() const {
    constexpr std::size_t kMostShown = 32;
    const std::span<const Value> held = std::span(items_).subspan(gone_);
    if (held.empty()) return "it is empty";
    Value::Array first(std::min(held.size(), kMostShown));
    if (leaves_ == Leaves::kLargest) {
      std::ranges::partial_sort_copy(
          held, first,
          [](const Value& a, const Value& b) { return IsLess(b, a); });
    } else if (leaves_ == Leaves::kNewest) {
      std::copy_n(held.rbegin(), first.size(), first.begin());
    } else {
      std::copy_n(held.begin(), first.size(), first.begin());
    }
    return Concat("it holds, next first, ", Abridged(Value(first).ToJson()));
  }

  // Largest first is still a heap.
  const Value::Array& Tidy() const {
    if (tidy_) return items_;
    items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(
                                                      std::exchange(gone_, 0)));
    if (leaves_ == Leaves::kLargest)
      std::sort(items_.rbegin(), items_.rend(), Ascending());
    tidy_ = true;
    return items_;
  }

 private:
  struct Ascending {
    bool operator()(const Value& a, const Value& b) const {
      return IsLess(a, b);
    }
  };

  void Pop() {
    tidy_ = false;
    if (leaves_ == Leaves::kOldest) {
      if (2 * ++gone_ > items_.size()) Tidy();
      return;
    }
    if (leaves_ == Leaves::kLargest)
      std::pop_heap(items_.begin(), items_.end(), Ascending());
    items_.pop_back();
  }

  Leaves leaves_;
  std::size_t capacity_;
  mutable Value::Array items_;
  mutable std::size_t gone_ = 0;  // From the front of a queue.
  mutable bool tidy_ = true;
};

absl::StatusOr<std::unique_ptr<State>> StartContainer(Leaves leaves,
                                                      std::size_t capacity,
                                                      const Value* initial) {
  const absl::StatusOr<Value::Array> items = InitialItems(capacity, initial);
  if (!items.ok()) return items.status();
  ContainerState state(leaves, capacity);
  for (const Value& item : *items) state.Push(item);
  state.Tidy();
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
      return history.Reject(
          index,
          "priorities must be all numbers, all strings or all "
          "arrays: ");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckNoRefusals(const BoundHistory& history) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    if (history[index].result != false || !IsRefusedPush(history.call(index)))
      continue;
    return history.Reject(index, "a push failed, but no capacity is given: ");
  }
  return absl::OkStatus();
}

Model ContainerModel(const char* name, Leaves leaves,
                     std::optional<std::size_t> capacity = std::nullopt) {
  return {
      .name = name,
      .signatures = {PushSignature("push"),
                     {"pop", 0},
                     {"peek", 0},
                     DrainSignature()},
      .start =
          std::bind_front(StartContainer, leaves, capacity.value_or(SIZE_MAX)),
      // A pop of null is not read-only: null may have been pushed.
      .read_only =
          [](const Call& call) {
            return call.kind == kPeek || IsRefusedPush(call);
          },
      .check_usage =
          [=](const BoundHistory& history) {
            absl::Status status;
            if (!capacity.has_value()) status = CheckNoRefusals(history);
            if (leaves == Leaves::kLargest) {
              status.Update(CheckPriorities(history));
            }
            return status;
          },
      .with_capacity =
          [=](std::size_t most) { return ContainerModel(name, leaves, most); },
      .capacity = capacity,
  };
}

}  // namespace

absl::StatusOr<Value::Array> InitialItems(std::size_t capacity,
                                          const Value* initial) {
  if (initial == nullptr || initial->is_null()) return Value::Array();
  const Value::Array* items = initial->AsArray();
  if (items != nullptr && items->size() <= capacity) return *items;
  return BadInput("the initial value must be an array, oldest first, ",
                  "within any capacity");
}

std::size_t BytesOfItems(const Value::Array& items) {
  std::size_t bytes = items.size() * sizeof(Value);
  for (const Value& item : items) bytes += HeapBytes(item);
  return bytes;
}

Model AsContainer(Model model, const ContainerStart& start,
                  std::optional<std::size_t> capacity) {
  model.with_capacity = [model, start](std::size_t most) {
    return AsContainer(model, start, most);
  };
  model.capacity = capacity;
  model.start = std::bind_front(start, capacity.value_or(SIZE_MAX));
  model.read_only = IsRefusedPush;
  if (!capacity.has_value()) model.check_usage = CheckNoRefusals;
  return model;
}

std::optional<Leaves> LeavesOf(const Model& model) {
  if (model.name == "queue") return Leaves::kOldest;
  if (model.name == "stack") return Leaves::kNewest;
  if (model.name == "priority-queue") return Leaves::kLargest;
  return std::nullopt;
}

Model QueueModel() { return ContainerModel("queue", Leaves::kOldest); }
Model StackModel() { return ContainerModel("stack", Leaves::kNewest); }
Model PriorityQueueModel() {
  return ContainerModel("priority-queue", Leaves::kLargest);
}

}  // namespace plumbline::internal
