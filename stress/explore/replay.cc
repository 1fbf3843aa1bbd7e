#include "plumbline/stress/explore/replay.h"

#include <algorithm>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/interleaving.h"
#include "plumbline/stress/explore/judge.h"
#include "plumbline/stress/explore/scripted_luck.h"

namespace plumbline::internal {
namespace {

template <typename... Parts>
absl::Status Misfit(const Parts&... parts) {
  return absl::FailedPreconditionError(
      Concat("the schedule no longer fits the code: ", parts...));
}

absl::Status Follow(const Schedule& schedule, Execution& execution,
                    Interleaving& interleaving) {
  for (std::size_t i = 0; i < schedule.moves.size(); ++i) {
    const Move move = schedule.moves[i];
    const std::string place =
        Concat("at step ", i + 1, ", thread ", move.thread);
    if (!execution.thread(move.thread).alive()) {
      return Misfit(place, " has already ended");
    }
    if (move.crash) {
      execution.Crash(move.thread);
      interleaving.NoteCrash(execution, move.thread);
      continue;
    }
    if (execution.thread(move.thread).blocked())
      return Misfit(place, " is blocked");
    const StepRecord& step = execution.Step(move.thread);
    interleaving.NoteStep(execution, step);
    if (execution.schedule().checks[i] != schedule.checks[i]) {
      return Misfit(place, " makes another access, or meets another value",
                    step.accessed()
                        ? Concat(", now on ", step.access.type->name, " (",
                                 step.access.Source(), ")")
                        : "");
    }
  }
  if (execution.schedule().threads != schedule.threads) {
    return Misfit("the threads flip another number of coins");
  }
  return absl::OkStatus();
}

absl::Status CompareCalls(const History& saved, const History& replayed) {
  const std::vector<OpIndex> order = OrderByCall(saved);
  for (std::size_t i = 0; i < std::min(order.size(), replayed.size()); ++i) {
    const Operation& was = saved[order[i]];
    const Operation& is = replayed[i];
    if (was.process != is.process || was.call != is.call || was.ret != is.ret ||
        was.result != is.result || saved.name(was) != replayed.name(is) ||
        !std::ranges::equal(saved.args(was), replayed.args(is))) {
      return Misfit("it gives ", Describe(replayed, is), " instead of ",
                    Describe(saved, was));
    }
  }
  if (saved.size() == replayed.size()) return absl::OkStatus();
  return Misfit("it gives ", Counted(replayed.size(), "call"), " instead of ",
                saved.size());
}

}  // namespace

absl::StatusOr<Replayed> Replay(const Target& target, const Schedule& schedule,
                                const History* saved,
                                const ReplayOptions& options) {
  if (options.break_at > schedule.moves.size() ||
      (options.break_at > 0 && schedule.moves[options.break_at - 1].crash)) {
    return BadInput("there is no access at step ", options.break_at,
                    "; the schedule has ",
                    Counted(schedule.moves.size(), "step"));
  }
  for (const Schedule::Thread& thread : schedule.threads) {
    if (thread.operations > target.max_operations) {
      return Misfit("a thread may call only ", target.max_operations, " times");
    }
  }
  Interleaving interleaving;
  ScriptedLuck luck(schedule);
  Execution execution(target, static_cast<int>(schedule.threads.size()));
  execution.on_create = [&](const void* address, const CellType& type) {
    interleaving.NoteRegister(address, type);
  };
  execution.breakpoint = options.break_at;
  execution.on_breakpoint = options.on_break;
  execution.Start(schedule.Operations(), luck);
  absl::Status status = Follow(schedule, execution, interleaving);

  Ending ending;
  CheckOptions check;
  if (status.ok() && saved != nullptr) {
    status = CompareCalls(*saved, execution.history());
    const Value::Object& header = saved->header();
    if (header.contains("initial")) check.initial = header.at("initial");
    if (header.contains("hang")) {
      Random random(0);
      ending = RunFairlyToReturn(execution, random, ExploreOptions().max_steps);
      if (!ending.hangs()) status.Update(Misfit("the threads do not hang"));
    }
  }
  if (!status.ok()) return status;

  Judge judge(target, check);
  auto failure = judge.Assess(execution, ending);
  if (!failure.ok()) return failure.status();
  History history = execution.history();
  if (check.initial) history.header()["initial"] = *check.initial;
  return Replayed{
      std::move(history),
      failure->has_value() ? (*failure)->result : judge.last_result(),
      interleaving.Lines(), interleaving.Accesses()};
}

}  // namespace plumbline::internal
