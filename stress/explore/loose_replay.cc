#include "plumbline/stress/explore/loose_replay.h"

#include "plumbline/stress/explore/scripted_luck.h"

namespace plumbline::internal {

std::optional<Failure> ReplayLoosely(const Schedule& plan, bool hangs,
                                     const ExploreOptions& options,
                                     Execution& execution, Judge& judge) {
  ScriptedLuck luck(plan);
  execution.rules() = plan.rules;
  execution.Start(plan.Operations(), luck);
  for (const Move move : plan.moves) {
    if (!execution.thread(move.thread).alive()) continue;
    if (move.crash) {
      execution.Crash(move.thread);
    } else if (execution.thread(move.thread).can_step()) {
      execution.Step(move.thread);
    }
  }
  while (!execution.runnable().empty() && !hangs &&
         execution.steps_since_return() < plan.moves.size() + 1000) {
    execution.Step(execution.runnable().front());
  }
  Random random(options.seed);
  return ViolationIn(
      execution, RunFairlyToEnd(execution, random, options.max_steps), judge);
}

std::optional<Failure> ViolationIn(Execution& execution, const Ending& ending,
                                   Judge& judge) {
  std::optional<Failure> failure =
      judge.Assess(execution, ending).value_or(std::nullopt);
  if (failure.has_value() && failure->result.verdict != Verdict::kViolation)
    failure.reset();
  return failure;
}

}  // namespace plumbline::internal
