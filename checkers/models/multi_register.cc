// Registers that are read and written in atomic transactions, as in Knossos.
//
// The argument of txn is a list of steps, ["read", key, null] or ["write", key,
// value]. Its result is that list with the reads filled in.

#include <algorithm>
#include <map>

#include "absl/hash/hash.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

const Value& PartOf(const Value& step, int index) {
  return (*step.AsArray())[index];
}

bool Reads(const Value& step) {
  return PartOf(step, 0) == "read" || PartOf(step, 0) == "r";
}

bool IsStep(const Value& step) {
  return step.AsArray() != nullptr && step.AsArray()->size() == 3 &&
         (Reads(step) || PartOf(step, 0) == "write" || PartOf(step, 0) == "w");
}

// The initial value is a JSON object, in which the key 1 can only be "1".
std::string NameOf(const Value& key) {
  return key.AsString() ? std::string(*key.AsString()) : key.ToJson();
}

struct RegistersState {
  bool Step(const Call& call) {
    const bool answered = call.result != nullptr && !call.result->is_null();
    for (const Value& step :
         *(answered ? *call.result : call.args[0]).AsArray()) {
      const std::string name = NameOf(PartOf(step, 1));
      if (!Reads(step)) {
        Set(name, PartOf(step, 2));
      } else if (answered) {
        const auto held = values.find(name);
        if (PartOf(step, 2) !=
            (held == values.end() ? Value() : held->second)) {
          return false;
        }
      }
    }
    return true;
  }

  void Set(const std::string& name, const Value& value) {
    values[name] = value;
    if (value.is_null()) values.erase(name);
  }

  bool operator==(const RegistersState&) const = default;
  std::size_t Hash() const { return absl::HashOf(values); }
  std::size_t HeapBytes() const { return internal::HeapBytes(values); }
  std::string Describe() const {
    return Concat("the registers hold ", Abridged(Value(values).ToJson()));
  }

  Value::Object values;
};

absl::StatusOr<std::unique_ptr<State>> StartRegisters(const Value* initial) {
  RegistersState state;
  if (initial != nullptr && !initial->is_null()) {
    if (initial->AsObject() == nullptr) {
      return BadInput(R"(the initial value must be an object, like {"x":0})");
    }
    for (const auto& [name, value] : *initial->AsObject()) {
      state.Set(name, value);
    }
  }
  return MakeState(std::move(state));
}

bool Answers(const Value& asked, const Value& done) {
  return IsStep(done) && Reads(asked) == Reads(done) &&
         PartOf(asked, 1) == PartOf(done, 1) &&
         (PartOf(asked, 2) == PartOf(done, 2) ||
          (Reads(asked) && PartOf(asked, 2).is_null()));
}

bool IsAnswered(const Value::Array& steps, const Value& result) {
  if (result.is_null()) return std::ranges::none_of(steps, Reads);
  return result.AsArray() != nullptr &&
         std::ranges::equal(steps, *result.AsArray(), Answers);
}

absl::Status CheckTransactions(const BoundHistory& history) {
  std::map<std::string, Value> key_of_name;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    const Value::Array* steps = call.args[0].AsArray();
    if (steps == nullptr || !std::ranges::all_of(*steps, IsStep)) {
      return history.Reject(index,
                            R"(txn takes a list of ["read", key, null] and )"
                            R"(["write", key, value]: )");
    }
    if (call.result != nullptr && !IsAnswered(*steps, *call.result)) {
      return history.Reject(
          index, "txn must return its list, with the reads filled in: ");
    }
    for (const Value& step : *steps) {
      const Value& key = PartOf(step, 1);
      const Value& twin = key_of_name.emplace(NameOf(key), key).first->second;
      if (twin == key) continue;
      return history.Reject(
          index, Concat("the keys ", Abridged(twin.ToJson()), " and ",
                        Abridged(key.ToJson()), " may or may not be one: "));
    }
  }
  return absl::OkStatus();
}

}  // namespace

Model MultiRegisterModel() {
  return {
      .name = "multi-register",
      .signatures = {{"txn", 1}},
      .start = StartRegisters,
      .read_only =
          [](const Call& call) {
            return std::ranges::all_of(*call.args[0].AsArray(), Reads);
          },
      .check_usage = CheckTransactions,
  };
}

}  // namespace plumbline::internal
