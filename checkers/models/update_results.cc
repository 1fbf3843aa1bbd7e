#include "plumbline/checkers/models/update_results.h"

#include <memory>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum class Reading : std::uint8_t { kNone, kOld, kNew };

struct UpdateRules {
  std::vector<Reading> reading_of_kind;
  std::size_t read_kind;
  Value initial;
};

class StateWithUpdateResults final : public State {
 public:
  StateWithUpdateResults(std::unique_ptr<State> inner,
                         std::shared_ptr<const UpdateRules> rules)
      : inner_(std::move(inner)), rules_(std::move(rules)) {}

  bool Step(const Call& call) override {
    const Reading reading = call.result == nullptr
                                ? Reading::kNone
                                : rules_->reading_of_kind[call.kind];
    return (reading != Reading::kOld || Answers(call)) && inner_->Step(call) &&
           (reading != Reading::kNew || Answers(call));
  }
  std::unique_ptr<State> Clone() const override {
    return std::make_unique<StateWithUpdateResults>(inner_->Clone(), rules_);
  }
  void Assign(const State& other) override { inner_->Assign(Inner(other)); }
  bool Equals(const State& other) const override {
    return inner_->Equals(Inner(other));
  }
  std::size_t Hash() const override { return inner_->Hash(); }
  std::size_t Bytes() const override { return sizeof(*this) + inner_->Bytes(); }
  std::string Describe(std::string_view caller) const override {
    return inner_->Describe(caller);
  }

 private:
  static const State& Inner(const State& state) {
    return *static_cast<const StateWithUpdateResults&>(state).inner_;
  }

  // In these models, a read that is illegal still leaves the state as it is.
  bool Holds(const Value& value, Call read) {
    read.kind = rules_->read_kind;
    read.result = &value;
    return inner_->Step(read);
  }

  bool Answers(const Call& call) {
    const Value& result = *call.result;
    if (call.name == "erase" && result.AsBool())
      return result != Holds(rules_->initial, {});
    const bool may_be_blank =
        call.name == "append" && (result.is_null() || result == "");
    return Holds(result, call) ||
           (may_be_blank && (Holds("", {}) || Holds(nullptr, {})));
  }

  const std::unique_ptr<State> inner_;
  const std::shared_ptr<const UpdateRules> rules_;
};

}  // namespace

bool CanHaveUpdateResults(const Model& model) {
  return model.name == "register" || model.name == "counter" ||
         model.name == "kv";
}

absl::StatusOr<Model> WithUpdateResults(Model model, const Value& readings) {
  if (readings.AsObject() == nullptr || !CanHaveUpdateResults(model)) {
    return BadInput(
        "only a register, a counter or kv can have updates that "
        R"(return a value, as in "result_of":{"inc":"new"})");
  }
  UpdateRules rules = {std::vector<Reading>(model.signatures.size()),
                       FindSignature(model, model.key ? "get" : "read")};
  for (const auto& [name, reading] : *readings.AsObject()) {
    const std::size_t kind = FindSignature(model, name);
    if (kind == model.signatures.size() ||
        !model.signatures[kind].ReturnsNothing() ||
        (reading != "old" && reading != "new")) {
      return BadInput("the ", model.name, " model has no update ", Quoted(name),
                      " that can return ", Abridged(reading.ToJson()),
                      R"(; it may be the "old" or the "new" value)");
    }
    rules.reading_of_kind[kind] =
        reading == "old" ? Reading::kOld : Reading::kNew;
    model.signatures[kind].results.clear();
  }
  model.start =
      [start = std::move(model.start),
       rules](const Value* initial) -> absl::StatusOr<std::unique_ptr<State>> {
    absl::StatusOr<std::unique_ptr<State>> inner = start(initial);
    if (!inner.ok()) return inner;
    auto own = std::make_shared<UpdateRules>(rules);
    if (initial != nullptr) own->initial = *initial;
    return std::make_unique<StateWithUpdateResults>(*std::move(inner), own);
  };
  // All of these count on updates that return nothing.
  model.overwrites = model.blind = nullptr;
  model.start_for_search = nullptr;
  model.monitor = [](const BoundHistory&) {
    return std::optional<CheckResult>();
  };
  return model;
}

}  // namespace plumbline::internal
