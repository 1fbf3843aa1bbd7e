#include "plumbline/stress/explore/hang.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/stuck.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/namer.h"

namespace plumbline::internal {
namespace {

bool AnyCanStep(const Execution& execution) {
  return !execution.runnable().empty() ||
         std::ranges::any_of(execution.waiting(), [&](int thread) {
           return execution.thread(thread).can_step();
         });
}

std::string HeldBy(const Obstruction& obstruction) {
  std::string holders;
  for (const int holder : obstruction.Holders())
    AppendToList(holders, Concat("thread ", holder));
  return holders.empty() ? "" : " held by " + holders;
}

// "mutex queue.lock_".
std::string KindAndName(const Execution& execution, const Access& access) {
  Namer* const namer = execution.host().namer();
  const std::string kind = access.type->name;
  std::string name = namer != nullptr ? namer->NameOfCell(access) : "";
  if (name.starts_with(kind + ' ')) return name;
  return name.empty() || name == kind ? kind : Concat(kind, " ", name);
}

Ending::Kind KindOfHang(const Execution& execution) {
  if (execution.runnable().size() + execution.waiting().size() == 1) {
    return Ending::Kind::kSpinning;
  }
  return execution.runnable().empty() ? Ending::Kind::kDeadlock
                                      : Ending::Kind::kLivelock;
}

// The idle turns that a report shows.
constexpr int kTellingTurns = 3;
constexpr int kTurnsOfWaiting = 12;

// Mostly a few steps, and now and then enough for a long call.
std::uint64_t DrawTurnLength(const Execution& execution, int stale_turns,
                             Random& random) {
  if (!execution.instrumented() || stale_turns <= kTellingTurns) return 1;
  return 1 + random.Below(random.Chance(0.004) ? 512 : 4);
}

bool IsOutOfPatience(const Execution& execution, int stale_turns,
                     std::uint64_t stale_effort) {
  const bool by_turns = stale_turns >= kPatience;
  if (!execution.instrumented()) return by_turns;
  const bool by_effort =
      stale_effort >= kIdleEffort && stale_turns > kTellingTurns;
  return execution.hasty ? by_turns || by_effort : by_turns && by_effort;
}

class Novelty {
 public:
  bool IsNew(const StepRecord& step) {
    if (step.called || step.flips > 0) {
      seen_.clear();
      return true;
    }
    return seen_
        .emplace(step.thread, step.access.place(), step.access.address,
                 step.after)
        .second;
  }

 private:
  absl::flat_hash_set<std::tuple<int, unsigned, const void*, std::uint64_t>>
      seen_;
};

// Calls that poll never block, and need not be watched for long if the model
// says that they are right to wait.
bool RightlyWait(Execution& execution) {
  if (!execution.NoteWaitingCalls()) return false;
  Host& host = execution.host();
  Verdict verdict = Verdict::kUndecided;
  host.RunBriefly(
      [&] { verdict = MayAllWait(execution.history(), host.venue.check); });
  if (verdict != Verdict::kLinearizable) execution.ForgetWaitingCalls();
  return verdict == Verdict::kLinearizable;
}

Ending Hang(Execution& execution, Ending::Kind kind, std::size_t moves) {
  execution.NoteWaitingCalls();
  return {kind, moves};
}

enum class Progress : std::uint8_t { kNone, kNewAccess, kCoin, kReturn };

// It ends early at any progress, or where the thread only waits.
Progress TakeTurn(Execution& execution, int thread, std::uint64_t steps,
                  Novelty& novelty) {
  do {
    const StepRecord& step = execution.Step(thread);
    if (step.returned) return Progress::kReturn;
    if (novelty.IsNew(step))
      return step.flips > 0 ? Progress::kCoin : Progress::kNewAccess;
  } while (--steps > 0 && execution.thread(thread).status ==
                              Execution::ThreadView::Status::kRunnable);
  return Progress::kNone;
}

bool SkipsItsTurn(const Execution::ThreadView& thread, bool at_random,
                  Random& random) {
  return !thread.can_step() || (at_random && random.Chance(0.5));
}

}  // namespace

std::string_view HangName(Ending::Kind kind) {
  if (kind == Ending::Kind::kSpinning) return "spinning";
  return kind == Ending::Kind::kDeadlock ? "deadlock" : "livelock";
}

std::string DescribeStuckThreads(const Execution& execution) {
  constexpr int kMostNamed = 4;
  std::string stuck;
  int count = 0;
  for (int index = 0; index < execution.threads(); ++index) {
    const Execution::ThreadView& thread = execution.thread(index);
    const Obstruction* obstruction =
        thread.blocked() ? thread.access.obstruction : nullptr;
    if (!thread.alive() ||
        (obstruction != nullptr && obstruction->IsOfTheHarness()) ||
        ++count > kMostNamed)
      continue;
    const bool waits = obstruction != nullptr || thread.spin.spinning();
    AppendToList(stuck,
                 Concat("thread ", index, waits ? " waits" : " loops",
                        " for ever on ", KindAndName(execution, thread.access),
                        " (", thread.access.Source(), ")",
                        obstruction != nullptr ? HeldBy(*obstruction) : ""));
  }
  if (count > kMostNamed) stuck += Concat(" and ", count - kMostNamed, " more");
  const int crashes = execution.crashes();
  if (crashes > 0) {
    stuck += Concat(" after ", crashes, crashes == 1 ? " crash" : " crashes");
  }
  return stuck;
}

std::string DescribeHang(const Execution& execution, Ending::Kind kind) {
  std::string stuck = DescribeStuckThreads(execution);
  // Shrinking turns an early crash into this.
  std::vector<std::uint64_t> operations = execution.schedule().Operations();
  if (execution.has_spare_threads()) operations[0] = 1;  // It always starts.
  if (const auto absent = std::ranges::count(operations, 0U)) {
    stuck += Concat(", with ", Counted(absent, "thread"), " never starting");
  }
  return Concat(HangName(kind), ": ", stuck);
}

Ending RunFairlyToReturn(Execution& execution, Random& random,
                         std::uint64_t max_steps, std::uint64_t enough) {
  const std::uint64_t steps_before = execution.steps_since_return();
  Novelty novelty;
  std::size_t telling_moves = 0;
  // Strict turns expose a livelock, but are the worst case for many randomized
  // algorithms; once coins fall, threads skip turns at random.
  bool coins_fall = false;
  std::uint64_t effort_at_progress = execution.effort();
  for (int stale_turns = 0; !IsOutOfPatience(
           execution, stale_turns, execution.effort() - effort_at_progress);) {
    if (execution.done()) return {};
    if (!AnyCanStep(execution))
      return Hang(execution, Ending::Kind::kDeadlock,
                  execution.schedule().moves.size());
    if (execution.steps_since_return() >= max_steps) {
      return {Ending::Kind::kTooLong};
    }
    ++stale_turns;
    for (int thread = 0; thread < execution.threads(); ++thread) {
      if (SkipsItsTurn(execution.thread(thread), coins_fall && stale_turns < 2,
                       random))
        continue;
      const Progress progress =
          TakeTurn(execution, thread,
                   DrawTurnLength(execution, stale_turns, random), novelty);
      if (progress == Progress::kReturn) return {};
      coins_fall |= progress == Progress::kCoin;
      if (progress == Progress::kNone) continue;
      if (execution.steps_since_return() - steps_before >= enough) return {};
      stale_turns = 0;
      effort_at_progress = execution.effort();
    }
    if (stale_turns == kTellingTurns) {
      telling_moves = execution.schedule().moves.size();
    }
    if (stale_turns == kTurnsOfWaiting && RightlyWait(execution)) break;
  }
  if (execution.done()) return {};
  return Hang(execution, KindOfHang(execution), telling_moves);
}

Ending RunFairlyToEnd(Execution& execution, Random& random,
                      std::uint64_t max_steps) {
  Ending ending;
  while (!execution.done() && ending.kind == Ending::Kind::kFinished) {
    ending = RunFairlyToReturn(execution, random, max_steps);
  }
  return ending;
}

}  // namespace plumbline::internal
