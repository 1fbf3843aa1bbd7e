#include "plumbline/stress/subject/cast.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <ranges>
#include <set>

#include "plumbline/checkers/stuck.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/waiting.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/subject/body.h"
#include "plumbline/stress/subject/conventions.h"
#include "plumbline/stress/subject/prompter.h"

namespace plumbline::internal {
namespace {

// The role of each thread that has one, in the order of the operations.
std::vector<std::string> RolesOfThreads(const Plan& plan) {
  std::vector<std::string> roles;
  for (const OpPlan& op : plan.ops) {
    if (op.role.empty() || std::ranges::count(roles, op.role) > 0) continue;
    const auto size = plan.role_sizes.find(op.role);
    roles.insert(roles.end(),
                 size == plan.role_sizes.end() ? 1 : std::max(0, size->second),
                 op.role);
  }
  return roles;
}

void CheckPlan(const Plan& plan) {
  if (plan.ops.empty()) Misuse("the subject has no operations");
  std::set<std::string> names;
  for (const OpPlan& op : plan.ops) {
    if (!names.insert(op.name).second) {
      Misuse(Concat("two operations are named ", Quoted(op.name)));
    }
    if (!std::isfinite(op.weight) || op.weight < 0) {
      Misuse(Concat("the weight of ", op.name, " must be 0 or more"));
    }
    if (plan.keyed && op.arguments == 0) {
      Misuse(Concat(op.name, " has no first argument to be its key"));
    }
  }
  const std::vector<std::string> roles = RolesOfThreads(plan);
  for (const auto& [role, size] : plan.role_sizes) {
    if (std::ranges::count(roles, role) == 0) {
      Misuse(Concat("the role ", Quoted(role),
                    " needs an operation and a thread"));
    }
  }
  if (plan.script && !plan.scenario.empty()) {
    Misuse("a subject has a script or a scenario, not both");
  }
}

// Before the plan is given the usual script.
void PlanReleases(Plan& plan) {
  for (OpPlan& op : plan.ops) op.may_release = op.weight > 0;
  const bool is_scripted = plan.script || !plan.scenario.empty();
  const bool has_calls_for_all = std::ranges::any_of(
      plan.ops,
      [](const OpPlan& op) { return op.role.empty() && op.weight > 0; });
  if (has_calls_for_all && !plan.sees_threads) plan.spare = Plan::Spare::kExtra;
  if (has_calls_for_all && plan.sees_threads && !is_scripted)
    plan.spare = Plan::Spare::kLast;
}

// Puts in the header which operations wait, and in a user's model where.
void DeclareWaiting(const Plan& plan, Target& target) {
  if (plan.consistency != Consistency::kLinearizable)
    Misuse(kOnlyLinearizability);
  WaitFilters filters;
  for (const OpPlan& op : plan.ops) {
    if (!op.blocks) continue;
    if (std::ranges::count(plan.drains, op.name) > 0)
      Misuse(
          Concat(op.name, " waits, and so cannot drain; add a try_", op.name));
    if (op.own_model && !op.waits_while)
      Misuse(Concat("with a specification of your own, say where ", op.name,
                    " waits, with BlocksWhile"));
    if (op.own_model) filters[op.name] = op.waits_while;
    DeclareBlocking(op.name, target.parameters);
  }
  if (!filters.empty())
    target.model = WithWaits(target.model, std::move(filters));
  target.has_spare_caller = plan.spare == Plan::Spare::kExtra;
}

// What the threads of one round share.
struct Stage {
  void Play(Worker& worker, int lane, std::span<const Script> scripts,
            Prompter* prompter = nullptr) const {
    Caller me(*cast, object.get(), worker, lane, prompter);
    std::vector<std::shared_ptr<void>> guards;
    for (const auto& set_up : cast->plan->per_round) {
      guards.push_back(set_up(object.get(), me));
    }
    for (const Script& script : scripts) script(me);
    if (lane < std::ssize(cast->menus) && cast->releases) Release(me, worker);
    while (!guards.empty()) guards.pop_back();
  }

  // It offers its calls in turn, whatever their weights.
  void Release(Caller& me, Worker& worker) const {
    if (!DriverOf(worker).ReleasesStuckCalls()) return;
    std::vector<const OpPlan*> offers;
    for (const Cast::Choice& choice : cast->menus[me.index()]) {
      if (!choice.op->reads_only) offers.push_back(choice.op);
    }
    if (offers.empty()) return;
    const bool has_role = std::ranges::any_of(
        cast->menus[me.index()],
        [](const Cast::Choice& choice) { return !choice.op->role.empty(); });
    for (std::size_t turn = me.Below(offers.size());
         DriverOf(worker).AwaitStuckCalls(has_role); ++turn)
      me.Call(offers[turn % offers.size()]->name);
  }

  std::shared_ptr<const Cast> cast;
  std::shared_ptr<void> object;
};

// The same in a regression test.
struct PromptedStage : Stage {
  void Play(Worker& worker, int lane, std::span<const Script> scripts) const {
    const int me = worker.process();
    Stage::Play(worker, lane, scripts,
                me < std::ssize(*prompters) ? &(*prompters)[me] : nullptr);
  }

  std::shared_ptr<std::vector<Prompter>> prompters;  // One for each thread.
};

template <typename AnyStage>
Workload WorkloadOf(const AnyStage& stage) {
  Workload workload = [stage](Worker& worker) {
    const Plan& plan = *stage.cast->plan;
    const int me = worker.process();
    if (stage.cast->last_is_spare && me + 1 == std::ssize(stage.cast->menus) &&
        DriverOf(worker).ReleasesStuckCalls())
      return stage.Play(worker, me, {});
    stage.Play(worker, me,
               {plan.scenario.empty() ? &plan.script : &plan.scenario[me], 1});
  };
  const Plan& plan = *stage.cast->plan;
  workload.root = plan.root;
  workload.root.address = stage.object.get();
  const int lanes = stage.cast->lanes();
  if (!plan.before.empty()) {
    workload.before = [stage, lanes](Worker& worker) {
      stage.Play(worker, lanes - 2, stage.cast->plan->before);
    };
  }
  if (!plan.after.empty()) {
    workload.after = [stage, lanes](Worker& worker) {
      stage.Play(worker, lanes - 1, stage.cast->plan->after);
    };
  }
  if (!plan.invariants.empty()) {
    workload.broken_invariant =
        [stage](const History& history) -> std::optional<std::string> {
      for (const Plan::Invariant& invariant : stage.cast->plan->invariants) {
        if (!invariant.holds(stage.object.get(), history))
          return invariant.name;
      }
      return std::nullopt;
    };
  }
  return workload;
}

// Keeps the latest cast, since round after round asks for the same.
class Casting {
 public:
  Casting(std::shared_ptr<const Plan> plan, bool early)
      : plan_(std::move(plan)) {
    const int most =
        early ? FixedThreads(*plan_).value_or(kMostInstrumentedThreads) : 0;
    for (int threads = FixedThreads(*plan_).value_or(FewestThreads(*plan_));
         threads <= most; ++threads)
      early_.emplace_back(plan_, threads);
  }

  std::shared_ptr<const Cast> For(int threads) {
    for (const Cast& cast : early_) {
      // Not counted, so that it writes nothing. The target outlives its rounds.
      if (cast.threads == threads) return {std::shared_ptr<void>(), &cast};
    }
    const std::lock_guard lock(mutex_);
    if (latest_ == nullptr || latest_->threads != threads) {
      latest_ = std::make_shared<const Cast>(plan_, threads);
    }
    return latest_;
  }

 private:
  const std::shared_ptr<const Plan> plan_;
  std::vector<Cast> early_;
  std::mutex mutex_;
  std::shared_ptr<const Cast> latest_;
};

std::shared_ptr<void> SetUpThread(const Plan& plan) {
  std::shared_ptr<void> chain;
  for (const auto& set_up : plan.per_thread) {
    // A pair destroys its second member first.
    using Link = std::pair<std::shared_ptr<void>, std::shared_ptr<void>>;
    chain = std::make_shared<Link>(chain, set_up());
  }
  return chain;
}

}  // namespace

int FewestThreads(const Plan& plan) {
  return std::max(1, static_cast<int>(RolesOfThreads(plan).size()));
}

std::optional<int> FixedThreads(const Plan& plan) {
  if (plan.body) return 1;
  if (!plan.scenario.empty()) return static_cast<int>(plan.scenario.size());
  const bool all_bound = std::ranges::all_of(plan.ops, [](const OpPlan& op) {
    return !op.role.empty() || op.weight == 0;
  });
  if (!all_bound || RolesOfThreads(plan).empty()) return std::nullopt;
  return FewestThreads(plan);
}

Cast::Cast(std::shared_ptr<const Plan> whole, int count)
    : plan(std::move(whole)),
      threads(count),
      releases(plan->Blocks()),
      menus(count + (plan->spare == Plan::Spare::kExtra ? 1 : 0)) {
  const std::optional<int> fixed = FixedThreads(*plan);
  if (fixed ? threads != *fixed : threads < FewestThreads(*plan)) {
    Misuse(Concat("the subject needs ", fixed ? "exactly " : "at least ",
                  Counted(fixed.value_or(FewestThreads(*plan)), "thread"),
                  ", not ", threads));
  }
  std::vector<std::string> roles = RolesOfThreads(*plan);
  roles.resize(menus.size());
  last_is_spare = plan->spare != Plan::Spare::kNone && menus.size() > 1 &&
                  roles.back().empty();
  for (std::size_t thread = 0; thread < menus.size(); ++thread) {
    double rest = 0;
    for (const OpPlan& op : std::views::reverse(plan->ops)) {
      // While it waited, nobody could make the calls of its role.
      const bool is_for_it =
          op.role == roles[thread] || (op.role.empty() && !op.blocks);
      if (op.weight == 0 || !is_for_it) {
        continue;
      }
      rest += op.weight;
      menus[thread].insert(menus[thread].begin(), {&op, op.weight / rest});
    }
  }
}

Target TargetOf(Plan plan, bool cast_early,
                const std::shared_ptr<const SavedCalls>& saved) {
  if (plan.body) return TargetOfBody(std::move(plan));
  CheckPlan(plan);
  Target target = {.name = plan.name, .parameters = plan.header};
  if (plan.Blocks()) PlanReleases(plan);
  const bool calls_at_random =
      ApplyConventions(plan, target) && plan.before.empty();
  target.min_threads = FixedThreads(plan).value_or(FewestThreads(plan));
  Value::Object spurious;
  for (const OpPlan& op : plan.ops) {
    if (op.spurious.has_value()) spurious[op.name] = *op.spurious;
  }
  if (!spurious.empty()) target.parameters["spurious"] = spurious;

  const auto shared = std::make_shared<const Plan>(std::move(plan));
  target.model =
      shared->reference_model ? shared->reference_model(shared) : shared->model;
  if (shared->Blocks()) DeclareWaiting(*shared, target);
  target.fresh = [casting = std::make_shared<Casting>(
                      shared, cast_early && host_instrumented_code != nullptr),
                  saved](int threads) {
    Stage stage = {casting->For(threads)};
    stage.object = stage.cast->plan->make(threads);
    if (stage.object == nullptr) Misuse("the factory made no object");
    if (saved == nullptr) return WorkloadOf(stage);
    return WorkloadOf(PromptedStage{
        stage, std::make_shared<std::vector<Prompter>>(saved->threads.begin(),
                                                       saved->threads.end())});
  };
  if (saved != nullptr) {
    target.min_threads =
        std::max(target.min_threads, static_cast<int>(saved->threads.size()));
    target.traits = {.is_of_a_subject = true,
                     .ignores_call_order = target.traits.ignores_call_order,
                     .is_scripted = true,
                     .repeats_saved_calls = true};
  }
  if (calls_at_random && target.traits.scales) {
    target.traits.count_operations = [shared](int threads, int thread) {
      return static_cast<int>(Cast(shared, threads).menus[thread].size());
    };
  }
  if (!shared->per_thread.empty()) {
    target.set_up_thread = [shared] { return SetUpThread(*shared); };
  }
  return target;
}

}  // namespace plumbline::internal
