// A map with the operations of std::map. Both inserts return whether the key is
// new, though insert_or_assign may return nothing. Erase may return its count.

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum MapOp : std::uint8_t {
  kInsertIfNew,
  kInsertOrAssign,
  kFind,
  kEraseMapped,
  kContainsKey,
};

bool MayAnswer(const Call& call, bool truth) {
  const bool counts = call.result != nullptr && call.result->AsInt();
  return call.MayReturn(counts ? Value(truth ? 1 : 0) : Value(truth));
}

bool AssignsBlindly(const Call& call) {
  return call.kind == kInsertOrAssign &&
         (call.result == nullptr || call.result->is_null());
}

struct MappedState {
  bool Step(const Call& call) {
    if (call.kind == kFind) return call.MayReturn(value);
    if (call.kind == kContainsKey) return call.MayReturn(present);
    if (call.kind == kEraseMapped) {
      value = nullptr;
      return MayAnswer(call, std::exchange(present, false));
    }
    const bool is_new = !std::exchange(present, true);
    if (is_new || call.kind == kInsertOrAssign) value = call.args[1];
    return AssignsBlindly(call) || call.MayReturn(is_new);
  }

  bool operator==(const MappedState&) const = default;
  std::size_t Hash() const { return value.Hash(); }
  std::size_t HeapBytes() const { return internal::HeapBytes(value); }
  std::string Describe() const {
    return present ? Concat("the key holds ", Abridged(value.ToJson()))
                   : "the key is absent";
  }

  bool present = false;
  Value value;  // Null if absent.
};

}  // namespace

Model MapModel() {
  return {
      .name = "map",
      .signatures = {{"insert", 2, {true, false}},
                     {"insert_or_assign", 2, {true, false, nullptr}},
                     {"find", 1},
                     {"erase", 1, {true, false, 1, 0}},
                     {"contains", 1, {true, false}}},
      .start = StartEmpty<MappedState>,
      .read_only =
          [](const Call& call) {
            return call.kind == kFind || call.kind == kContainsKey ||
                   (call.kind != kInsertOrAssign && !MayAnswer(call, true));
          },
      .overwrites = AssignsBlindly,
      .key = FirstArgument,
      .yields_to = "set",
  };
}

}  // namespace plumbline::internal
