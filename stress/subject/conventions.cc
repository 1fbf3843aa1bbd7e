#include "plumbline/stress/subject/conventions.h"

#include <algorithm>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// The search's cost can double with each item whose place is still open.
constexpr std::uint64_t kShortRounds = 8;
constexpr std::uint64_t kMiddleRounds = 200;
// Without real time, it can grow with each interleaving of the threads' calls.
constexpr std::uint64_t kSequentialRounds = 4;
// On real threads, each release of waiting calls checks the round so far.
constexpr std::uint64_t kWaitingRounds = 16;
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

// The same for a writer's turn or a reader's.
void LockEitherWay(Caller& me) {
  while (me.calls_left() > 0) {
    const std::string& name = OpPlan::Choose(me).name;
    if (me.Call(name) != false)
      me.Call(name.find("_shared") != std::string::npos ? "unlock_shared"
                                                        : "unlock");
  }
}

// A thread waits only while it holds no permit, and gives back all that it
// took, so no correct semaphore hangs. If there are none at first, every other
// thread adds one.
void AcquireAndRelease(bool starts_empty, bool can_try, Caller& me) {
  if (starts_empty && me.index() % 2 == 0) me.Call("release");
  while (me.calls_left() > 0) {
    if (me.CallAny() == false) continue;
    int held = 1;
    while (can_try && me.calls_left() > 0 && me.Chance(0.5) &&
           me.Call("try_acquire") == true)
      ++held;
    for (; held > 0; --held) me.Call("release");
  }
}

void LeaveToScript(Plan& plan, std::string_view prefix) {
  for (OpPlan& op : plan.ops) {
    if (op.name.starts_with(prefix)) op.weight = 0;
  }
}

void ScriptSemaphore(Plan& plan) {
  const auto chosen = [&](std::string_view name) {
    return Has(plan, name) && plan.Find(name).weight > 0;
  };
  const auto open_to_all = [&](std::string_view name) {
    return Has(plan, name) && plan.Find(name).role.empty();
  };
  const auto initial = plan.header.find("initial");
  const bool starts_empty =
      initial == plan.header.end() || initial->second == 0;
  // It is then a signal, and calls at random cannot hang.
  if ((!chosen("acquire") || plan.Find("acquire").blocks) &&
      (starts_empty || !open_to_all("release")))
    return;
  if (!open_to_all("release")) {
    Misuse(
        "acquire could wait for good; say that it Blocks(), or give "
        "the subject a release with no role, or a Script or Scenario");
  }
  LeaveToScript(plan, "release");
  plan.script =
      std::bind_front(AcquireAndRelease, starts_empty,
                      chosen("try_acquire") && open_to_all("try_acquire"));
}

// `name` is the model's for the operation.
Habit HabitOf(const Plan& plan, std::string_view name, std::size_t argument) {
  if (name == "push" && plan.model.name() == "priority-queue") {
    return Habit::kUniqueInAnyOrder;
  }
  // A cas would never succeed among unique values.
  const bool stores =
      name.starts_with("push") || name == "propose" ||
      (name == "write" && !Has(plan, "cas")) ||
      ((plan.model.name() == "kv" || plan.model.name() == "map") &&
       argument == 1);
  return stores ? Habit::kUnique : Habit::kFew;
}

const Signature& CheckFit(const OpPlan& op, const Model& model) {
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
  const auto may_give = [&](const Value& result) {
    return std::ranges::count(signature.results, result) > 0;
  };
  if (op.returns_nothing && !may_give({}) && !(op.blocks && may_give(true))) {
    Misuse(Concat(subject, " has a result, so its lambda must return it"));
  }
  return signature;
}

void CheckWaiting(const Plan& plan, const OpPlan& op, const Model& model) {
  if (op.waits_while)
    Misuse(Concat(op.name,
                  " has a built-in model, so it takes Blocks() and "
                  "not BlocksWhile"));
  const bool bounded = model.with_capacity && plan.header.contains("capacity");
  const std::int64_t capacity =
      bounded ? plan.header.at("capacity").AsInt().value_or(1) : 0;
  if (RefusalOf(bounded ? model.with_capacity(capacity) : model, op.name))
    return;
  if (PlainName(op.name) != op.name)
    Misuse(Concat(op.name, " gives up, and so takes no Blocks()"));
  Misuse(Concat(
      op.name, " never waits in the ", model.name, " model",
      model.with_capacity ? ", unless it has a Capacity of 1 or more" : ""));
}

// Whether a container's histories will surely have distinct values, and nothing
// in their header but any capacity.
bool SuitsMonitor(const Plan& plan) {
  return plan.header.size() == plan.header.count("capacity") && !plan.script &&
         plan.before.empty() && plan.after.size() == plan.drains.size() &&
         std::ranges::all_of(plan.ops, &OpPlan::keeps_numbers_apart);
}

std::uint64_t UsefulOnContainer(const Plan& plan, const Model& model) {
  const auto capacity = plan.header.find("capacity");
  if (HasMonitor(model) && SuitsMonitor(plan)) {
    // The others' long runs can be hard to fit to a capacity, if threads are
    // often preempted within calls.
    const bool hard = capacity != plan.header.end() && model.name != "queue";
    return hard ? kMiddleRounds : Target::kNoLimit;
  }
  // The search's states are no longer than the capacity.
  const bool tiny = capacity != plan.header.end() &&
                    capacity->second.AsInt() <= kTinyCapacity;
  // Pushes that overlap then leave one state in any order.
  const bool unordered =
      model.name == "bag" ||
      (model.name == "producer-queue" && !plan.script &&
       std::ranges::all_of(plan.ops, &OpPlan::keeps_numbers_apart));
  return tiny || unordered ? kMiddleRounds : kShortRounds;
}

void FitToBuiltIn(Plan& plan, Target& target) {
  const auto found = FindModel(plan.model.name());
  if (!found.ok()) Misuse(std::string(found.status().message()));
  const Model& model = **found;
  for (OpPlan& op : plan.ops) {
    const Signature& signature = CheckFit(op, model);
    if (op.blocks) CheckWaiting(plan, op, model);
    op.reads_only =
        op.arguments == 0 && model.read_only &&
        model.read_only(
            {FindSignature(model, op.name), 0, {}, nullptr, signature.name});
    op.returns_on_success = op.returns_nothing &&
                            std::ranges::count(signature.results, Value()) == 0;
    op.unwraps_result =
        op.returns_nullable && (model.with_capacity || model.name == "map");
    for (std::size_t argument = 0; argument < op.arguments; ++argument) {
      op.habits[argument] = HabitOf(plan, signature.name, argument);
    }
  }
  if (model.name == "consensus" || model.name == "coin") {
    target.max_operations = 1;
  }
  if (model.with_capacity)
    target.useful_operations = UsefulOnContainer(plan, model);
  if (plan.script || !plan.scenario.empty()) return;
  if (model.name == "tas") {
    // Once a one-shot object is taken, there is little left to see.
    if (!Has(plan, "reset")) target.useful_operations = 3;
    if (Has(plan, "reset")) plan.script = CompeteAndReset;
  } else if (model.name == "mutex" || model.name == "rwlock") {
    LeaveToScript(plan, "unlock");
    plan.script = model.name == "mutex" ? LockAndUnlock : LockEitherWay;
  } else if (model.name == "semaphore") {
    ScriptSemaphore(plan);
  }
}

Traits TraitsOf(const Plan& plan, bool is_scripted, bool calls_at_random) {
  const bool scales = !is_scripted && plan.invariants.empty() &&
                      plan.after.size() == plan.drains.size();
  const bool has_roles = std::ranges::any_of(
      plan.ops, [](const OpPlan& op) { return !op.role.empty(); });
  // Thread 0 runs Before. A semaphore's script gives every other
  // thread a part of its own.
  const bool alike = scales && plan.before.empty() && !has_roles &&
                     !plan.sees_threads && plan.model.name() != "semaphore";
  return {.is_of_a_subject = true,
          .ignores_call_order = std::ranges::none_of(
              plan.invariants, &Plan::Invariant::sees_history),
          .is_scripted = is_scripted,
          .scales = scales,
          .threads_are_alike = alike,
          .chooses_blindly = alike && calls_at_random && !plan.Blocks()};
}

}  // namespace

bool ApplyConventions(Plan& plan, Target& target) {
  const bool is_scripted = plan.script || !plan.scenario.empty();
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
  const bool calls_at_random = !plan.script && plan.scenario.empty();
  if (!plan.script) plan.script = CallAtRandom;
  target.traits = TraitsOf(plan, is_scripted, calls_at_random);
  if (plan.Blocks())
    target.useful_operations =
        std::min(target.useful_operations, kWaitingRounds);
  target.consistency = plan.consistency;
  if (plan.consistency == Consistency::kSequential)
    target.useful_operations =
        std::min(target.useful_operations, kSequentialRounds);
  return calls_at_random;
}

}  // namespace plumbline::internal
