// A register with compare-and-swap, holding null or the initial value.

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum RegisterOp : std::uint8_t { kRead, kWrite, kCas };

struct RegisterState {
  bool Step(const Call& call) {
    if (call.kind == kRead) return call.MayReturn(value);
    if (call.kind == kWrite) {
      value = call.args[0];
      return true;
    }
    const bool swaps = value == call.args[0];
    if (swaps) value = call.args[1];
    return call.MayReturn(swaps);
  }

  bool operator==(const RegisterState&) const = default;
  std::size_t Hash() const { return value.Hash(); }
  std::size_t HeapBytes() const { return internal::HeapBytes(value); }
  std::string Describe() const {
    return Concat("the register holds ", Abridged(value.ToJson()));
  }

  Value value;
};

bool ReadOnly(const Call& call) {
  if (call.kind != kCas) return call.kind == kRead;
  return call.args[0] == call.args[1] || !call.MayReturn(true);
}

}  // namespace

Model RegisterModel() {
  return {
      .name = "register",
      .alias = "cas-register",
      .signatures = {{"read", 0},
                     {"write", 1, {nullptr}},
                     {"cas", 2, {true, false}}},
      .start =
          [](const Value* initial) {
            return MakeState(
                RegisterState{initial != nullptr ? *initial : Value()});
          },
      .read_only = ReadOnly,
      .overwrites = [](const Call& call) { return call.kind == kWrite; },
      .state_before = [](const Call& call) -> std::optional<Value> {
        if (call.kind == kRead) return *call.result;
        if (call.kind == kCas && *call.result == true) return call.args[0];
        return std::nullopt;
      },
  };
}

}  // namespace plumbline::internal
