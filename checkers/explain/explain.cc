#include "plumbline/checkers/explain/explain.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/drains.h"
#include "plumbline/checkers/explain/orders.h"
#include "plumbline/checkers/explain/steps.h"
#include "plumbline/checkers/independent.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/snapshot_set.h"
#include "plumbline/checkers/search/sequential.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

std::string WhyIllegal(const State& state, Call call) {
  std::vector<Value> right;
  call.rejected_results = &right;
  state.Clone()->Step(call);
  std::string results;
  absl::flat_hash_set<Value> listed;
  for (const Value& result : right) {
    if (listed.insert(result).second)
      results += Concat(results.empty() ? "" : " or ", result.ToJson());
  }
  return results.empty() ? "cannot happen in that state"
                         : "would return " + Abridged(results);
}

void AddLongestOrder(const BoundHistory& core, TimeLimit time,
                     Explanation& explanation) {
  if (!HasOneKey(core)) return;
  const std::optional<Orders::Longest> longest =
      FollowOrders(core, time).longest;
  if (!longest.has_value()) return;
  const std::vector<OpIndex>& origin = explanation.core.origin;
  const std::unique_ptr<State> state = core.initial_state().Clone();
  const std::string_view caller = CallerNoun(core.history());
  for (const OpIndex index : longest->order) {
    state->Step(core.call(index));
    explanation.longest.push_back({origin[index], state->Describe(caller)});
  }
  explanation.state = state->Describe(caller);
  for (const OpIndex index : longest->next) {
    explanation.illegal.push_back(
        {origin[index], WhyIllegal(*state, core.call(index))});
  }
}

Explanation ExplainOneObject(const History& history,
                             const CheckOptions& options,
                             const CheckResult& result,
                             std::chrono::duration<double> time_limit) {
  Explanation explanation = {FindCore(history, options, result, time_limit),
                             /*has_core=*/true};
  if (options.consistency == Consistency::kSequential) return explanation;
  const Setting setting = Setting::Of(history, options).value();
  AddLongestOrder(setting.BindAsItIs(explanation.core.history).value(),
                  time_limit / 5, explanation);
  return explanation;
}

// A user's model is not asked, since it may count on what real time ensures,
// such as that no pop comes before the pushes that set the test up. The limit
// on memory is met first, so that a history always gets the same report.
bool IsPlainlySequential(const History& history, CheckOptions options,
                         std::chrono::duration<double> time_limit) {
  constexpr std::size_t kMostCalls = 64;
  if (options.consistency == Consistency::kSequential ||
      options.model.own() != nullptr || history.size() > kMostCalls ||
      LacksProcesses(history))
    return false;
  options.consistency = Consistency::kSequential;
  options.engine = "auto";
  options.timeout = time_limit;
  options.max_memory_bytes = std::size_t{1} << 20;
  const absl::StatusOr<CheckResult> result = Check(history, options);
  return result.ok() && result->verdict == Verdict::kLinearizable;
}

Explanation ExplainTheKey(const History& history, CheckOptions options,
                          CheckResult result,
                          std::chrono::duration<double> time_limit) {
  const Value& key = history.args(history[result.culprits.at(0)])[0];
  const std::vector<KeyPart> parts = SplitIndependentKeys(history).value();
  const KeyPart& part = *std::ranges::find(parts, key, &KeyPart::key);
  for (OpIndex& index : result.culprits)
    index = static_cast<OpIndex>(std::ranges::lower_bound(part.origin, index) -
                                 part.origin.begin());
  if (options.model.name().empty()) options.model = result.model;
  Explanation explanation =
      ExplainOneObject(part.history, options, result, time_limit);
  for (OpIndex& index : explanation.core.origin) index = part.origin[index];
  for (OrderStep& step : explanation.longest) step.op = part.origin[step.op];
  for (OrderStep& step : explanation.illegal) step.op = part.origin[step.op];
  explanation.core.history.header()["key"] = key;
  return explanation;
}

Explanation ExplainTheCalls(const History& history, const CheckOptions& options,
                            const CheckResult& result,
                            std::chrono::duration<double> time_limit) {
  if (HasIndependentKeys(history))
    return ExplainTheKey(history, options, result, time_limit);
  Explanation explanation =
      ExplainOneObject(history, options, result, time_limit);
  explanation.sequentially_consistent =
      IsPlainlySequential(history, options, time_limit / 5);
  return explanation;
}

std::vector<OrderStep> ReplayEachKey(const History& history,
                                     CheckOptions options,
                                     std::span<const OpIndex> order,
                                     const std::vector<bool>& wanted) {
  if (options.model.name().empty())
    options.model = Setting::Of(history, options)->model().name;
  History ordered = history.EmptyCopy();
  for (const OpIndex index : order) ordered.AddCopy(history, history[index]);
  std::vector<OrderStep> steps(order.size());
  const std::vector<KeyPart> parts = SplitIndependentKeys(ordered).value();
  for (const KeyPart& part : parts) {
    std::vector<OpIndex> all(part.origin.size());
    std::iota(all.begin(), all.end(), 0);
    for (const OrderStep& step :
         ReplayOrder(part.history, options, all, std::vector(all.size(), true)))
      steps[part.origin[step.op]] = {order[part.origin[step.op]], step.state};
  }
  std::erase_if(steps, [&](const OrderStep& step) { return !wanted[step.op]; });
  return steps;
}

}  // namespace

Explanation Explain(const History& history, const CheckOptions& options,
                    const CheckResult& result,
                    std::chrono::duration<double> time_limit) {
  Explanation explanation;
  if (!result.calls_at_fault) {
    explanation.core = {history.EmptyCopy(),
                        result.culprits,
                        {.verdict = result.verdict, .reason = result.reason}};
    for (const OpIndex index : result.culprits)
      explanation.core.history.AddCopy(history, history[index]);
    return explanation;
  }
  if (HasWaitingCalls(history.header())) {
    // The calls fail even if those are merely pending.
    History plain = history;
    ForgetWaitingCalls(plain.header());
    return ExplainTheCalls(plain, options, result, time_limit);
  }
  return ExplainTheCalls(history, options, result, time_limit);
}

std::vector<OrderStep> ReplayOrder(const History& history,
                                   const CheckOptions& options,
                                   std::span<const OpIndex> order,
                                   const std::vector<bool>& wanted) {
  if (HasIndependentKeys(history))
    return ReplayEachKey(history, options, order, wanted);
  const Setting setting = Setting::Of(history, options).value();
  History ordered = history.EmptyCopy();
  for (const OpIndex index : order) ordered.AddCopy(history, history[index]);
  const BoundHistory bound = setting.Bind(ordered).value();
  const Model& model = setting.model();
  absl::flat_hash_map<Value, std::unique_ptr<State>> state_of_key;
  std::vector<OrderStep> steps;
  for (OpIndex place = 0; place < order.size(); ++place) {
    const Call call = bound.call(place);
    std::unique_ptr<State>& state =
        state_of_key[model.key ? model.key(call) : Value()];
    if (state == nullptr) state = bound.initial_state().Clone();
    if (IsDrain(bound, call)) {
      for (const Value& item : ItemsIn(bound[place].result))
        state->Step({kPop, call.process, {}, &item, "pop"});
    } else {
      state->Step(call);
    }
    if (wanted[order[place]])
      steps.push_back({order[place], state->Describe(CallerNoun(history))});
  }
  return steps;
}

}  // namespace plumbline::internal
