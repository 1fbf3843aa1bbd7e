#include "plumbline/stress/subject/plan_builder.h"

#include <utility>

#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/subject/plan.h"

namespace plumbline::internal {
namespace {

// A broken container may never run dry. Its history then shows that.
Script DrainWith(std::string name) {
  return [name = std::move(name)](Caller& me) {
    while (me.calls_left() > 0) {
      const Value result = me.Call(name);
      if (result.is_null() || result == false) return;
    }
  };
}

}  // namespace

PlanBuilder::PlanBuilder(const std::type_info& type, std::size_t size,
                         const void* mark)
    : plan_(new Plan) {
  const std::string name = TypeName(type);
  plan_->name = name.substr(0, name.find('<'));
  plan_->root = {nullptr, size, mark};
}

PlanBuilder::PlanBuilder(const PlanBuilder& other)
    : plan_(new Plan(*other.plan_)) {}

// The other stays usable, with no operations.
PlanBuilder::PlanBuilder(PlanBuilder&& other) noexcept
    : plan_(std::exchange(other.plan_, std::make_unique<Plan>().release())) {}

PlanBuilder& PlanBuilder::operator=(PlanBuilder other) noexcept {
  std::swap(plan_, other.plan_);
  return *this;
}

PlanBuilder::~PlanBuilder() { delete plan_; }

void PlanBuilder::Specify(Spec model) { plan_->model = std::move(model); }

void PlanBuilder::SpecifyByReference(
    std::function<Spec(std::shared_ptr<const Plan> plan)> model) {
  plan_->reference_model = std::move(model);
}

void PlanBuilder::MakeWith(const MakeObject& make, bool sees_threads) {
  plan_->make = make;
  plan_->sees_threads |= sees_threads;
}

OpPlan& PlanBuilder::AddOp(const std::string& name, bool sees_threads) {
  plan_->sees_threads |= sees_threads;
  OpPlan& op = plan_->ops.emplace_back();
  op.name = name;
  return op;
}

void PlanBuilder::Name(std::string name) { plan_->name = std::move(name); }

void PlanBuilder::SetInHeader(const char* key, Value value) {
  plan_->header[key] = std::move(value);
}

void PlanBuilder::KeyByFirstArgument() { plan_->keyed = true; }

void PlanBuilder::SizeRole(const std::string& role, int threads) {
  plan_->role_sizes[role] = threads;
}

void PlanBuilder::SetScript(Script script) {
  plan_->script = std::move(script);
}

void PlanBuilder::SetScenario(std::vector<Script> threads) {
  plan_->scenario = std::move(threads);
}

void PlanBuilder::AddBefore(Script script) {
  plan_->before.push_back(std::move(script));
}

void PlanBuilder::AddAfter(Script script) {
  plan_->after.push_back(std::move(script));
}

void PlanBuilder::AddDrain(std::string name) {
  AddAfter(DrainWith(name));
  plan_->drains.push_back(std::move(name));
}

void PlanBuilder::AddInvariant(
    std::string name, std::function<bool(void* object, const History&)> holds,
    bool sees_history) {
  plan_->invariants.push_back(
      {std::move(name), std::move(holds), sees_history});
}

void PlanBuilder::AddPerThread(std::function<std::shared_ptr<void>()> set_up) {
  plan_->per_thread.push_back(std::move(set_up));
}

void PlanBuilder::AddPerRound(
    std::function<std::shared_ptr<void>(void* object, Caller& me)> set_up) {
  plan_->sees_threads = true;
  plan_->per_round.push_back(std::move(set_up));
}

}  // namespace plumbline::internal
