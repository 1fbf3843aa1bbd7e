// What the models of containers share. A push takes an item, and returns false
// if a bounded container is full. A pop returns null if it is empty.

#ifndef PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_
#define PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_

#include <cstdint>

#include "plumbline/checkers/models/model.h"

namespace plumbline::internal {

// Those of the queue, the stack and the priority queue.
enum ContainerOp : std::uint8_t { kPush, kPop, kPeek };

// Which item a pop takes, if the model is one of those three.
enum class Leaves : std::uint8_t { kOldest, kNewest, kLargest };
std::optional<Leaves> LeavesOf(const Model& model);

// For a call on any container.
inline bool IsPush(const Call& call) { return !call.args.empty(); }
inline bool IsPop(const Call& call) { return call.name.starts_with("pop"); }

inline bool IsRefusedPush(const Call& call) {
  return IsPush(call) && call.result != nullptr && *call.result == false;
}

inline bool PushMayReturn(const Call& call, bool accepted) {
  return call.result == nullptr || IsRefusedPush(call) != accepted;
}

inline Signature PushSignature(std::string_view name) {
  return {name, 1, {nullptr, true, false}};
}

// No state steps through a drain; see checkers/drains.h.
inline Signature DrainSignature() { return {"drain", 0}; }

// `initial` may be null. Without a bound, the capacity is SIZE_MAX.
absl::StatusOr<Value::Array> InitialItems(std::size_t capacity,
                                          const Value* initial);

std::size_t BytesOfItems(const Value::Array& items);

using ContainerStart = std::function<absl::StatusOr<std::unique_ptr<State>>(
    std::size_t capacity, const Value* initial)>;

// Completes a `model` that has only pushes and pops.
Model AsContainer(Model model, const ContainerStart& start,
                  std::optional<std::size_t> capacity = std::nullopt);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_
