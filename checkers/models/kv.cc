// A key-value store. A key that was never put, or is erased, holds the initial
// value. Append takes null for the empty string.

#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

enum KvOp : std::uint8_t { kGet, kPut, kAppend, kEraseKey };

bool IsText(const Value& value) { return value.is_null() || value.AsString(); }

struct EntryState {
  bool Step(const Call& call) {
    if (call.kind == kGet) return call.MayReturn(value);
    if (call.kind == kAppend) {
      value = Concat(value.AsString().value_or(""),
                     call.args[1].AsString().value_or(""));
    } else {
      value = call.kind == kPut ? call.args[1] : initial;
    }
    return true;
  }

  bool operator==(const EntryState&) const = default;
  std::size_t Hash() const { return value.Hash(); }
  std::size_t HeapBytes() const { return internal::HeapBytes(value); }
  std::string Describe() const {
    return Concat("the key holds ", Abridged(value.ToJson()));
  }

  Value value;
  Value initial;
};

absl::Status CheckAppends(const BoundHistory& history) {
  absl::flat_hash_set<Value> not_text;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kPut && !IsText(call.args[1])) {
      not_text.insert(call.args[0]);
    }
  }
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kAppend &&
        (!call.args[1].AsString() || !IsText(history.initial_value()) ||
         not_text.contains(call.args[0]))) {
      return BadInput("append takes a string, and a key that holds only ",
                      "strings: ", history.Describe(index));
    }
  }
  return absl::OkStatus();
}

}  // namespace

Model KvModel() {
  return {
      .name = "kv",
      .signatures = {{"get", 1},
                     {"put", 2, {nullptr}},
                     {"append", 2, {nullptr}},
                     {"erase", 1, {nullptr}}},
      .start =
          [](const Value* initial) {
            const Value first = initial != nullptr ? *initial : Value();
            return MakeState(EntryState{first, first});
          },
      .read_only = [](const Call& call) { return call.kind == kGet; },
      .key = FirstArgument,
      .check_usage = CheckAppends,
  };
}

}  // namespace plumbline::internal
