// A first-in, first-out queue. When it is empty, pop and peek return null.

#include "absl/hash/hash.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

enum QueueOp : std::uint8_t { kPush, kPop, kPeek };

struct QueueState {
  bool Step(const Call& call) {
    if (call.kind == kPush) {
      items.push_back(call.args[0]);
      return true;
    }
    if (items.empty()) return call.MayReturn(nullptr);
    const bool legal = call.MayReturn(items.front());
    if (call.kind == kPop) items.erase(items.begin());
    return legal;
  }

  bool operator==(const QueueState&) const = default;
  std::size_t Hash() const { return absl::HashOf(items); }
  std::size_t HeapBytes() const {
    std::size_t bytes = items.size() * sizeof(Value);
    for (const Value& item : items) bytes += internal::HeapBytes(item);
    return bytes;
  }
  std::string Describe() const {
    return Concat("the queue holds ", Abridged(Value(items).ToJson()));
  }

  Value::Array items;
};

absl::StatusOr<std::unique_ptr<State>> StartQueue(const Value* initial) {
  if (initial == nullptr) return MakeState(QueueState{});
  if (const auto* items = initial->AsArray()) {
    return MakeState(QueueState{*items});
  }
  return BadInput("a queue's initial value must be an array, oldest first");
}

}  // namespace

Model QueueModel() {
  return {
      .name = "queue",
      .signatures = {{"push", 1, {nullptr}}, {"pop", 0}, {"peek", 0}},
      .start = StartQueue,
      // A pop of null is not read-only: null may have been pushed.
      .read_only = [](const Call& call) { return call.kind == kPeek; },
  };
}

}  // namespace plumbline::internal
