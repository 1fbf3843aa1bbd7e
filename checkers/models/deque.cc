// A double-ended queue. A work-stealing one uses three of its four operations.

#include "absl/hash/hash.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum DequeOp : std::uint8_t { kPushBack, kPushFront, kPopBack, kPopFront };

struct DequeState {
  bool Step(const Call& call) {
    if (IsPush(call)) {
      const bool room = items.size() < capacity;
      if (room) {
        items.insert(call.kind == kPushBack ? items.end() : items.begin(),
                     call.args[0]);
      }
      return PushMayReturn(call, room);
    }
    if (items.empty()) return call.MayReturn(nullptr);
    const auto item = call.kind == kPopBack ? items.end() - 1 : items.begin();
    const bool legal = call.MayReturn(*item);
    items.erase(item);
    return legal;
  }

  bool operator==(const DequeState&) const = default;
  std::size_t Hash() const { return absl::HashOf(items); }
  std::size_t HeapBytes() const { return BytesOfItems(items); }
  std::string Describe() const {
    if (items.empty()) return "it is empty";
    return Concat("it holds, front first, ", Abridged(Value(items).ToJson()));
  }

  std::size_t capacity;
  Value::Array items;
};

absl::StatusOr<std::unique_ptr<State>> StartDeque(std::size_t capacity,
                                                  const Value* initial) {
  absl::StatusOr<Value::Array> items = InitialItems(capacity, initial);
  if (!items.ok()) return items.status();
  return MakeState(DequeState{capacity, *std::move(items)});
}

}  // namespace

Model DequeModel() {
  return AsContainer({.name = "deque",
                      .signatures = {PushSignature("push_back"),
                                     PushSignature("push_front"),
                                     {"pop_back", 0},
                                     {"pop_front", 0}}},
                     StartDeque);
}

}  // namespace plumbline::internal
