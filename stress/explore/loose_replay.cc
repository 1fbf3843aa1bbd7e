#include "plumbline/stress/explore/loose_replay.h"

#include <algorithm>

#include "plumbline/checkers/wire.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/scripted_luck.h"
#include "plumbline/stress/explore/workers.h"

namespace plumbline::internal {
namespace {

bool BeginsWith(const Schedule& whole, const Schedule& start) {
  if (whole.moves.size() < start.moves.size()) return false;
  for (std::size_t i = 0; i < start.moves.size(); ++i) {
    if (whole.moves[i] != start.moves[i] ||
        (whole.checks[i] != start.checks[i] &&
         start.checks[i] != Schedule::kAnyCheck))
      return false;
  }
  return true;
}

}  // namespace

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

absl::StatusOr<LooseRun> ReplayLooselyAt(const Venue& venue,
                                         const History& saved,
                                         const Schedule& plan,
                                         const ExploreOptions& options) {
  LooseRun outcome;
  if (std::ranges::max(plan.Operations()) > venue.target.max_operations)
    return outcome;
  const bool hangs = saved.header().contains("hang");
  const auto run = [&](Host& host, Job::Send send) {
    Execution execution(host, plan.callers());
    Judge judge;
    send(Pack(LooseRun{ReplayLoosely(plan, hangs, options, execution, judge),
                       BeginsWith(execution.schedule(), plan),
                       execution.counts()}));
  };
  const auto receive = [&](std::string_view message) {
    Unpack(message, outcome);
    return true;
  };
  absl::Status status;
  const auto mourn = [&](const Death& death) {
    if (!death.under_test)
      status = absl::AbortedError(Concat("a worker ", death.how));
    outcome.failure = {.result = ResultOfDeath(death, venue),
                       .ending = Ending::Kind::kFault,
                       .history = saved,
                       .schedule = plan,
                       .fault = Fault::Kind::kDeath};
    return false;
  };
  const absl::Status ran = RunJob(venue, {run, receive, mourn});
  status.Update(ran);
  if (!status.ok()) return status;
  return outcome;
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
