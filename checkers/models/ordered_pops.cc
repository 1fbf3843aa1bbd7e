#include "plumbline/checkers/models/ordered_pops.h"

#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class StateWithOrderedPops final : public State {
 public:
  StateWithOrderedPops(std::unique_ptr<State> inner,
                       std::vector<std::int64_t> next)
      : inner_(std::move(inner)), next_(std::move(next)) {}

  bool Step(const Call& call) override {
    if (call.name != kOrderedPop) return inner_->Step(call);
    return call.args[1] == next_[*call.args[0].AsInt()]++ &&
           inner_->Step({kPop, call.process, {}, call.result, "pop"});
  }
  std::unique_ptr<State> Clone() const override {
    return std::make_unique<StateWithOrderedPops>(inner_->Clone(), next_);
  }
  void Assign(const State& other) override {
    inner_->Assign(*Of(other).inner_);
    next_ = Of(other).next_;
  }
  bool Equals(const State& other) const override {
    return next_ == Of(other).next_ && inner_->Equals(*Of(other).inner_);
  }
  std::size_t Hash() const override {
    return absl::HashOf(inner_->Hash(), next_);
  }
  std::size_t Bytes() const override {
    return sizeof(*this) + inner_->Bytes() + next_.size() * sizeof(next_[0]);
  }
  std::string Describe(std::string_view caller) const override {
    return inner_->Describe(caller);
  }

 private:
  static const StateWithOrderedPops& Of(const State& state) {
    return static_cast<const StateWithOrderedPops&>(state);
  }

  const std::unique_ptr<State> inner_;
  std::vector<std::int64_t> next_;  // Of each chain.
};

}  // namespace

Model WithOrderedPops(Model container, std::size_t chains) {
  Model model = {.name = Concat(kOwnModelPrefix, container.name),
                 .signatures = container.signatures,
                 .tells_processes_apart = container.tells_processes_apart};
  model.signatures.push_back({kOrderedPop, 2});
  model.start =
      [start = std::move(container.start),
       chains](const Value* initial) -> absl::StatusOr<std::unique_ptr<State>> {
    absl::StatusOr<std::unique_ptr<State>> inner = start(initial);
    if (!inner.ok()) return inner;
    return std::make_unique<StateWithOrderedPops>(
        *std::move(inner), std::vector<std::int64_t>(chains));
  };
  model.read_only = [plain = std::move(container.read_only)](const Call& call) {
    return call.name != kOrderedPop && plain(call);
  };
  return model;
}

}  // namespace plumbline::internal
