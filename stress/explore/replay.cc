#include "plumbline/stress/explore/replay.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "plumbline/checkers/wire.h"
#include "plumbline/core/base/debugger.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/interleaving.h"
#include "plumbline/stress/explore/judge.h"
#include "plumbline/stress/explore/scripted_luck.h"
#include "plumbline/stress/explore/workers.h"

namespace plumbline::internal {
namespace {

template <typename... Parts>
absl::Status Misfit(const Parts&... parts) {
  return absl::FailedPreconditionError(
      Concat("the schedule no longer fits the code: ", parts...));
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

// One run of a schedule, on a host.
class Rerun {
 public:
  Rerun(Host& host, const Schedule& schedule, const History* saved,
        const ReplayOptions& options)
      : schedule_(schedule),
        saved_(saved),
        luck_(schedule),
        execution_(host, schedule.callers()) {
    execution_.rules() = schedule.rules;
    execution_.on_create = [this](const void* address, const CellType& type) {
      interleaving_.NoteRegister(address, type);
    };
    execution_.expects = [this](const Access& access) {
      for (std::size_t i = execution_.schedule().moves.size();
           i < schedule_.moves.size(); ++i) {
        if (schedule_.moves[i].thread == execution_.actor())
          return schedule_.checks[i] == CheckCharacter(access, access.Load());
      }
      return false;
    };
    execution_.breakpoint = options.break_at;
    execution_.on_breakpoint = options.on_break;
  }

  // `before_last_move` gets the interleaving up to there.
  absl::StatusOr<Replayed> Run(
      absl::FunctionRef<void(const Interleaving&)> before_last_move) {
    if (schedule_.moves.empty()) before_last_move(interleaving_);
    execution_.Start(schedule_.Operations(), luck_);
    interleaving_.NoteStart(execution_);
    for (std::size_t i = 0; i < schedule_.moves.size() && !HasANewFault();
         ++i) {
      if (i + 1 == schedule_.moves.size()) before_last_move(interleaving_);
      if (absl::Status followed = Follow(i); !followed.ok()) return followed;
    }
    const absl::StatusOr<Ending> ending = HasANewFault() ? Ending() : Finish();
    if (!ending.ok()) return ending.status();

    Judge judge;
    auto failure = judge.Assess(execution_, *ending);
    if (!failure.ok()) return failure.status();
    if (failure->has_value()) DoubtAHang(**failure);
    hangs_ = failure->has_value() && (Ending{(*failure)->ending}.hangs() ||
                                      (*failure)->fault == Fault::Kind::kStuck);
    History history = execution_.history();
    const std::optional<Value>& initial = execution_.host().venue.check.initial;
    if (initial.has_value()) history.header()["initial"] = *initial;
    Replayed replayed = {
        std::move(history),
        failure->has_value() ? (*failure)->result : judge.last_result(),
        interleaving_.Lines(), interleaving_.Steps()};
    const std::set<std::string>& places = execution_.host().places;
    replayed.places.assign(places.begin(), places.end());
    return replayed;
  }

  const std::optional<Fault>& fault() const { return execution_.fault(); }
  std::size_t CountLags() const { return execution_.schedule().CountLags(); }
  bool hangs() const { return hangs_; }

 private:
  // A thread that is not in this process may be the one that it waits for.
  void DoubtAHang(Failure& failure) const {
    if (!execution_.host().venue.has_other_threads || !signalled_outside_ ||
        !Ending{failure.ending}.hangs() ||
        !(failure.awaits_a_call || execution_.has_waiting_calls()))
      return;
    failure.result.verdict = Verdict::kUndecided;
    failure.result.reason +=
        "; but it may be waiting for a thread that was started before the run, "
        "and those are not explored: let the object, or the body, start it";
  }

  bool IsOfVersion1() const {
    return execution_.instrumented() && schedule_.rules.version == 1;
  }

  // One that the release which saved the schedule could not see.
  bool HasANewFault() const {
    return IsOfVersion1() && fault().has_value() &&
           execution_.schedule().moves.size() < schedule_.moves.size();
  }

  bool Fits(const StepRecord& step, char check) const {
    if (check == execution_.schedule().checks.back() ||
        check == Schedule::kAnyCheck)
      return true;
    // Version 1 took the value from the thread's next access, if that was to
    // the same address.
    const Execution::ThreadView& thread = execution_.thread(step.thread);
    return IsOfVersion1() && thread.alive() && !thread.at_call &&
           thread.access.address == step.access.address &&
           check == CheckCharacter(step.access, thread.access.Load());
  }

  absl::Status Follow(std::size_t index) {
    const Move move = schedule_.moves[index];
    const std::string place =
        Concat("at step ", index + 1, ", thread ", move.thread);
    if (!execution_.thread(move.thread).alive())
      return Misfit(place, " has already ended");
    if (move.crash) {
      execution_.Crash(move.thread);
      interleaving_.NoteCrash(execution_, move.thread);
      return absl::OkStatus();
    }
    if (execution_.thread(move.thread).blocked())
      return Misfit(place, " is blocked");
    const StepRecord& step = execution_.Step(move.thread);
    interleaving_.NoteStep(execution_, step);
    if (step.accessed() && step.access.site == 0)
      execution_.host().places.insert(
          Concat(step.access.where.file_name(), ":", step.access.where.line()));
    signalled_outside_ |=
        step.accessed() && execution_.host().IsFromBeforeTheRun(step.access);
    if (Fits(step, schedule_.checks[index]) ||
        (IsOfVersion1() && fault().has_value()))
      return absl::OkStatus();
    return Misfit(place, " makes another access, or meets another value",
                  step.accessed() ? Concat(", now on ", step.access.type->name,
                                           " (", step.access.Source(), ")")
                                  : "");
  }

  absl::StatusOr<Ending> Finish() {
    const bool hangs = saved_ != nullptr && saved_->header().contains("hang");
    // The idle turns of a hang are cut off, but not what was drawn in them.
    const auto fits = [hangs](const Schedule::Thread& is,
                              const Schedule::Thread& was) {
      return is.coins == was.coins && (hangs || is.choices == was.choices);
    };
    if (!std::ranges::equal(execution_.schedule().threads, schedule_.threads,
                            fits))
      return Misfit("the threads flip another number of coins");
    if (saved_ == nullptr) return Ending();
    if (absl::Status same = CompareCalls(*saved_, execution_.history());
        !same.ok())
      return same;
    if (!hangs) return Ending();
    Random random(0);
    const std::uint64_t most = ExploreOptions().max_steps;
    const Ending ending = RunFairlyToReturn(execution_, random, most);
    if (ending.hangs()) return ending;
    // Version 1 saw hangs that no real scheduler would cause.
    if (IsOfVersion1()) return RunFairlyToEnd(execution_, random, most);
    return Misfit("the threads do not hang");
  }

  const Schedule& schedule_;
  const History* const saved_;
  ScriptedLuck luck_;
  Interleaving interleaving_;
  Execution execution_;
  bool signalled_outside_ = false;
  bool hangs_ = false;
};

// Runs it once more where unseen code matters: to list that, or to learn
// whether a race, or a failure with a lag, is still there if that code
// synchronises.
absl::StatusOr<Replayed> ReplayOn(
    Host& host, const Schedule& schedule, const History* saved,
    const ReplayOptions& options,
    absl::FunctionRef<void(const Interleaving&)> before_last_move) {
  host.names_places = !options.lists_unseen_code;
  std::optional<Rerun> rerun(std::in_place, host, schedule, saved, options);
  absl::StatusOr<Replayed> replayed = rerun->Run(before_last_move);
  const std::optional<Fault> fault = rerun->fault();
  if (const OrderSite* site = FindWeakened(host.orders);
      site != nullptr && site->strongest == 0 && !options.lists_unseen_code &&
      replayed.ok() && replayed->result.verdict == Verdict::kLinearizable)
    return Misfit("it never comes to ", site->Name(),
                  ", which it should weaken");
  if (!replayed.ok() || !host.venue.isolated) return replayed;
  const Doubts doubts = {
      .race = fault.has_value() && fault->kind == Fault::Kind::kRace &&
              fault->reason == replayed->result.reason,
      .lag = replayed->result.verdict == Verdict::kViolation &&
             schedule.CountLags() > 0};
  const auto doubt_for_hidden_atomics = [&] {
    replayed->hidden_atomics = host.HiddenAtomicsRun(
        /*with_fences=*/replayed->result.verdict != Verdict::kLinearizable);
    return DoubtForHiddenAtomics(replayed->hidden_atomics, replayed->result);
  };
  // Any other failure can happen as it is shown, whatever they do.
  if ((doubts.any() || rerun->hangs() ||
       replayed->result.verdict == Verdict::kLinearizable) &&
      doubt_for_hidden_atomics())
    return replayed;
  if (!doubts.any() && !options.lists_unseen_code) return replayed;

  host.WatchUnseenCode(doubts);
  rerun.emplace(host, schedule, saved, options);
  rerun->Run([](const Interleaving&) {}).IgnoreError();
  for (const Schedule& other : options.also_in)
    rerun.emplace(host, other, nullptr, options)
        .Run([](const Interleaving&) {})
        .IgnoreError();
  if (doubt_for_hidden_atomics()) return replayed;
  replayed->unseen.assign(host.unseen.begin(), host.unseen.end());
  const bool goes = (doubts.race && !rerun->fault().has_value()) ||
                    (doubts.lag && rerun->CountLags() < schedule.CountLags());
  if (goes && !host.unseen.empty()) {
    replayed->result.verdict = Verdict::kUndecided;
    replayed->result.reason += Concat(
        "; but the threads ran code that is not instrumented, in ",
        absl::StrJoin(host.unseen, " and "),
        ", which may synchronise them: instrument that too, or ",
        doubts.lag ? "set PLUMBLINE_MEMORY=sequential" : "suppress the race");
  }
  return replayed;
}

absl::Status CheckBounds(const Target& target, const Schedule& schedule,
                         std::uint64_t break_at) {
  if (break_at > schedule.moves.size() ||
      (break_at > 0 && schedule.moves[break_at - 1].crash)) {
    return BadInput("there is no access at step ", break_at,
                    "; the schedule has ",
                    Counted(schedule.moves.size(), "step"));
  }
  for (const Schedule::Thread& thread : schedule.threads) {
    if (thread.operations > target.max_operations)
      return Misfit("a thread may call only ", target.max_operations, " times");
  }
  return absl::OkStatus();
}

absl::StatusOr<Replayed> ReplayInAJob(Venue venue, const Schedule& schedule,
                                      const History* saved,
                                      const ReplayOptions& options) {
  if (absl::Status fits = CheckBounds(venue.target, schedule, options.break_at);
      !fits.ok())
    return fits;
  venue.threads = schedule.callers();
  venue.rules = schedule.rules;
  for (const Schedule& other : options.also_in) {
    venue.threads = std::max(venue.threads, other.callers());
    venue.rules.weak |= other.rules.weak;
  }
  const Value* initial =
      saved != nullptr ? FromHeader(*saved, "initial") : nullptr;
  if (initial != nullptr) venue.check.initial = *initial;
  if (saved != nullptr) {
    const absl::StatusOr<std::optional<OrderSite>> site = WeakenedIn(*saved);
    if (!site.ok()) return site.status();
    if (site->has_value()) venue.orders = {**site};
  }
  const Value* fault = saved != nullptr ? FromHeader(*saved, "fault") : nullptr;
  const bool fatal = fault != nullptr &&
                     fault->AsString().value_or("").starts_with(kDeathReason);
  if (fatal && !DebuggerIsAttached()) venue.isolated = true;

  absl::Status status;
  std::optional<Replayed> replayed;
  const auto run = [&](Host& host, Job::Send send) {
    const auto outcome = ReplayOn(
        host, schedule, saved, options, [&](const Interleaving& so_far) {
          if (!fatal) return;
          Replayed last_words = {*saved, {}, so_far.Lines(), so_far.Steps()};
          for (Operation& op : last_words.history) op.line = 0;
          send(Pack(absl::OkStatus(), std::optional(std::move(last_words))));
        });
    send(Pack(outcome.status(),
              outcome.ok() ? std::optional(*outcome) : std::nullopt));
  };
  const auto receive = [&](std::string_view message) {
    Unpack(message, status, replayed);
    return true;
  };
  const auto mourn = [&](const Death& death) {
    if (replayed.has_value() && death.under_test) {
      replayed->result = ResultOfDeath(death, venue);
    } else {
      status = Misfit("the process ", death.how);
    }
    return false;
  };
  const absl::Status ran =
      RunJob(venue, {run, receive, mourn, 1, options.quiet});
  status.Update(ran);
  if (!status.ok()) return status;
  return std::move(replayed).value();
}

}  // namespace

absl::StatusOr<Replayed> ReplayAt(Venue venue, const Schedule& schedule,
                                  const History* saved,
                                  const ReplayOptions& options) {
  absl::StatusOr<Replayed> replayed =
      ReplayInAJob(venue, schedule, saved, options);
  const bool fails =
      replayed.ok() && replayed->result.verdict != Verdict::kLinearizable;
  if (fails || !venue.instrumented || !venue.isolated ||
      options.lists_unseen_code)
    return replayed;
  // Unwinding overwrites the dead part of a stack, which faulty code may read,
  // and dies of a damaged frame.
  venue.names_locals = false;
  ReplayOptions quietly = options;
  quietly.quiet = true;
  absl::StatusOr<Replayed> plainly =
      ReplayInAJob(std::move(venue), schedule, saved, quietly);
  const bool tells_more =
      plainly.ok() &&
      (!replayed.ok() || plainly->result.verdict != Verdict::kLinearizable);
  return tells_more ? plainly : replayed;
}

absl::StatusOr<Schedule> ScheduleIn(const History& saved) {
  const Value* stored = FromHeader(saved, "schedule");
  if (stored == nullptr)
    return BadInput("the history is from real threads, and has no schedule");
  return Schedule::FromValue(*stored);
}

absl::StatusOr<Replayed> Replay(const Target& target, const Schedule& schedule,
                                const History* saved,
                                const ReplayOptions& options) {
  return ReplayAt({target, WithModelOf(target, {})}, schedule, saved, options);
}

}  // namespace plumbline::internal
