#include "plumbline/stress/subject/conventions.h"

#include <algorithm>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// The search's cost can double with each item whose place is still open.
constexpr std::uint64_t kShortRounds = 8;
constexpr std::uint64_t kMiddleRounds = 200;
constexpr std::int64_t kTinyCapacity = 4;

bool Has(const Plan& plan, std::string_view name) {
  return std::ranges::count(plan.ops, name, &OpPlan::name) > 0;
}

void CallAtRandom(Caller& me) {
  while (me.calls_left() > 0) me.CallAny();
}

// Only the owner resets. Now and then it calls test_and_set again first, and a
// round may end with the token held.
void CompeteAndReset(Caller& me) {
  for (bool owner = false; me.calls_left() > 0;) {
    if (owner && me.Chance(0.9)) {
      me.Call("reset");
      owner = false;
    } else if (me.Call("test_and_set") == "won") {
      owner = true;
    }
  }
}

// Never ends with the mutex held, since others may be waiting for it.
void LockAndUnlock(Caller& me) {
  while (me.calls_left() > 0) {
    if (me.CallAny() != false) me.Call("unlock");
  }
}

Habit HabitOf(const Plan& plan, const OpPlan& op, std::size_t argument) {
  if (op.name == "push" && plan.model.name() == "priority-queue") {
    return Habit::kUniqueInAnyOrder;
  }
  // A cas would never succeed among unique values.
  const bool stores = op.name == "push" || op.name == "propose" ||
                      (op.name == "write" && !Has(plan, "cas")) ||
                      (plan.model.name() == "kv" && argument == 1);
  return stores ? Habit::kUnique : Habit::kFew;
}

void CheckFit(const OpPlan& op, const Model& model) {
  const std::size_t kind = FindSignature(model, op.name);
  if (kind == model.signatures.size()) {
    Misuse(Concat("the ", model.name, " model has no operation ",
                  Quoted(op.name), "; it has ", ListOperations(model)));
  }
  const Signature& signature = model.signatures[kind];
  const std::string subject = Concat(op.name, " in the ", model.name, " model");
  if (op.arguments != signature.arguments) {
    Misuse(Concat(subject, " takes ", Counted(signature.arguments, "argument"),
                  ", not ", op.arguments));
  }
  // The checker would ignore a result, even one that means failure.
  if (signature.ReturnsNothing() && !op.spurious.has_value() &&
      (!op.returns_nothing || !op.catchers.empty())) {
    Misuse(Concat(subject, " has no result, so its lambda must have none"));
  }
  if (op.returns_nothing &&
      std::ranges::count(signature.results, Value()) == 0) {
    Misuse(Concat(subject, " has a result, so its lambda must return it"));
  }
}

// Whether a container's histories will surely have distinct values, and no
// bound.
bool SuitsMonitor(const Plan& plan) {
  return plan.header.empty() && !plan.script && plan.before.empty() &&
         plan.after.size() == plan.drains &&
         std::ranges::all_of(plan.ops, &OpPlan::keeps_numbers_apart);
}

void FitToBuiltIn(Plan& plan, Target& target) {
  const absl::StatusOr<const Model*> found = FindModel(plan.model.name());
  if (!found.ok()) Misuse(std::string(found.status().message()));
  const Model& model = **found;
  for (OpPlan& op : plan.ops) {
    CheckFit(op, model);
    op.unwraps_result = op.returns_nullable && model.with_capacity;
    for (std::size_t argument = 0; argument < op.arguments; ++argument) {
      op.habits[argument] = HabitOf(plan, op, argument);
    }
  }
  if (model.name == "consensus" || model.name == "coin") {
    target.max_operations = 1;
  }
  if (model.with_capacity && !SuitsMonitor(plan)) {
    // The search's states are no longer than the capacity.
    const auto capacity = plan.header.find("capacity");
    const bool tiny = capacity != plan.header.end() &&
                      capacity->second.AsInt() <= kTinyCapacity;
    target.useful_operations = tiny ? kMiddleRounds : kShortRounds;
  }
  if (plan.script || !plan.scenario.empty()) return;
  if (model.name == "tas") {
    // Once a one-shot object is taken, there is little left to see.
    if (!Has(plan, "reset")) target.useful_operations = 3;
    if (Has(plan, "reset")) plan.script = CompeteAndReset;
  } else if (model.name == "mutex") {
    for (OpPlan& op : plan.ops) {
      if (op.name == "unlock") op.weight = 0;
    }
    plan.script = LockAndUnlock;
  }
}

}  // namespace

void ApplyConventions(Plan& plan, Target& target) {
  const bool own = plan.reference_model || plan.model.own() != nullptr;
  for (OpPlan& op : plan.ops) {
    op.own_model = own;
    op.habits.assign(op.arguments, Habit::kFew);
  }
  if (own) {
    const bool keyed =
        plan.keyed || (plan.model.own() != nullptr && plan.model.own()->key);
    target.useful_operations = keyed ? kMiddleRounds : kShortRounds;
  } else {
    FitToBuiltIn(plan, target);
  }
  if (!plan.script) plan.script = CallAtRandom;
}

}  // namespace plumbline::internal
