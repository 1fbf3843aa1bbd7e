#include "plumbline/checkers/models/waits.h"

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// The result of a refusal in a user's model.
constexpr std::string_view kStillWaits = "plumbline: it still waits";

class StateWithWaits final : public State {
 public:
  StateWithWaits(std::unique_ptr<State> inner, const WaitFilters& filters)
      : inner_(std::move(inner)), filters_(filters) {}

  bool Step(const Call& call) override {
    const auto filter = filters_.find(call.name);
    if (filter == filters_.end()) return inner_->Step(call);
    const bool waits =
        call.result != nullptr && call.result->AsString() == kStillWaits;
    return filter->second(*inner_, call.args, waits) &&
           (waits || inner_->Step(call));
  }
  std::unique_ptr<State> Clone() const override {
    return std::make_unique<StateWithWaits>(inner_->Clone(), filters_);
  }
  void Assign(const State& other) override { inner_->Assign(InnerOf(other)); }
  bool Equals(const State& other) const override {
    return inner_->Equals(InnerOf(other));
  }
  std::size_t Hash() const override { return inner_->Hash(); }
  std::size_t Bytes() const override { return sizeof(*this) + inner_->Bytes(); }
  std::string Describe(std::string_view caller) const override {
    return inner_->Describe(caller);
  }

 private:
  static const State& InnerOf(const State& state) {
    return *static_cast<const StateWithWaits&>(state).inner_;
  }

  const std::unique_ptr<State> inner_;
  const WaitFilters& filters_;  // The model keeps them.
};

}  // namespace

std::optional<Refusal> RefusalOf(const Model& model,
                                 std::string_view operation) {
  if (std::ranges::count(model.own_waiting_operations, operation) > 0)
    return Refusal{std::string(operation), kStillWaits};
  const std::size_t kind = FindSignature(model, operation);
  // One that gives up does not wait for good. Without room for an item, a push
  // would have to meet a pop, which no sequence of calls describes.
  if (kind == model.signatures.size() || PlainName(operation) != operation ||
      model.capacity == 0U)
    return std::nullopt;
  const Signature& signature = model.signatures[kind];
  if (signature.results.empty())
    return Refusal{std::string(operation), nullptr};
  if (signature.ReturnsNothing()) {
    std::string trying = Concat("try_", signature.name);
    if (std::ranges::count(model.signatures, trying, &Signature::name) == 0)
      return std::nullopt;
    return Refusal{std::move(trying), false};
  }
  const Value no = false;
  const std::vector<Value> args(signature.arguments);
  const bool refuses = std::ranges::count(signature.results, no) > 0 &&
                       model.read_only &&
                       model.read_only({kind, 0, args, &no, signature.name}) &&
                       (!model.with_capacity || model.capacity.has_value());
  if (!refuses) return std::nullopt;
  return Refusal{std::string(operation), no};
}

Spec WithWaits(const Spec& own, WaitFilters filters) {
  Model model = *own.own();
  for (const auto& [name, filter] : filters)
    model.own_waiting_operations.push_back(name);
  model.start =
      [start = std::move(model.start),
       kept = std::make_shared<const WaitFilters>(std::move(filters))](
          const Value* initial) -> absl::StatusOr<std::unique_ptr<State>> {
    absl::StatusOr<std::unique_ptr<State>> inner = start(initial);
    if (!inner.ok()) return inner;
    return std::make_unique<StateWithWaits>(*std::move(inner), *kept);
  };
  return {own.name(), std::make_shared<const Model>(std::move(model))};
}

}  // namespace plumbline::internal
