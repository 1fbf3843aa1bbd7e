#include "plumbline/checkers/explain/explain.h"

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/explain/orders.h"
#include "plumbline/checkers/explain/steps.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

std::string WhyIllegal(const State& state, Call call) {
  std::vector<Value> right;
  call.rejected_results = &right;
  state.Clone()->Step(call);
  std::string results;
  for (const Value& result : right)
    results += Concat(results.empty() ? "" : " or ", result.ToJson());
  return results.empty() ? "cannot happen in that state"
                         : "would return " + Abridged(results);
}

void AddLongestOrder(const BoundHistory& core, Explanation& explanation) {
  if (!HasOneKey(core)) return;
  const std::optional<Orders::Longest> longest = FollowOrders(core).longest;
  if (!longest.has_value()) return;
  const std::vector<OpIndex>& origin = explanation.core.origin;
  const std::unique_ptr<State> state = core.initial_state().Clone();
  for (const OpIndex index : longest->order) {
    state->Step(core.call(index));
    explanation.longest.push_back({origin[index], state->Describe()});
  }
  explanation.state = state->Describe();
  for (const OpIndex index : longest->next) {
    explanation.illegal.push_back(
        {origin[index], WhyIllegal(*state, core.call(index))});
  }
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
  explanation.core = FindCore(history, options, result, time_limit);
  explanation.has_core = true;
  const Setting setting = Setting::Of(history, options).value();
  AddLongestOrder(setting.BindAsItIs(explanation.core.history).value(),
                  explanation);
  return explanation;
}

std::vector<OrderStep> ReplayOrder(const History& history,
                                   const CheckOptions& options,
                                   std::span<const OpIndex> order,
                                   const std::vector<bool>& wanted) {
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
    state->Step(call);
    if (wanted[order[place]])
      steps.push_back({order[place], state->Describe()});
  }
  return steps;
}

}  // namespace plumbline::internal
