#include "plumbline/stress/explore/explore.h"

#include <unistd.h>

#include <algorithm>
#include <exception>
#include <utility>

#include "plumbline/core/base/child.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/exploration.h"
#include "plumbline/stress/explore/fix.h"
#include "plumbline/stress/explore/loose_replay.h"
#include "plumbline/stress/explore/search.h"
#include "plumbline/stress/explore/shrink.h"
#include "plumbline/stress/explore/workers.h"
#include "plumbline/stress/shard_input.h"

namespace plumbline {
namespace internal {
namespace {

absl::Status CheckCalls(const Target& target, const ExploreOptions& options) {
  if (!options.calls.has_value()) return absl::OkStatus();
  if (!target.traits.scales)
    return BadInput(
        "a number of calls needs a Subject with no Script, Scenario, After or "
        "Invariant");
  const int threads =
      target.traits.threads_are_alike ? 1 : options.threads.value_or(2);
  if (std::cmp_less(*options.calls, std::max(threads, target.min_threads)))
    return BadInput("there must be at least one call for each thread");
  return absl::OkStatus();
}

absl::Status Validate(const Target& target, const ExploreOptions& options,
                      int threads, std::uint64_t operations) {
  if (threads < 1 || threads > kMaxSimulatedThreads) {
    return BadInput("the number of threads must be from 1 to ",
                    kMaxSimulatedThreads, ", not ", threads);
  }
  if (operations == 0 || options.schedules == 0U || options.depth < 1) {
    return BadInput("operations, schedules and depth must be at least 1");
  }
  if (options.crashes < 0 || options.preemptions.value_or(0) < 0) {
    return BadInput("crashes and preemptions cannot be negative");
  }
  if (absl::Status valid = CheckShard(options.shard); !valid.ok()) return valid;
  const bool proves =
      options.strategy == "exhaustive" || options.strategy == "auto";
  if (options.calls.has_value() && !proves)
    return BadInput(
        "only the strategies exhaustive and auto take a number of calls");
  if (absl::Status valid = CheckCalls(target, options); !valid.ok())
    return valid;
  if (options.strategy == "exhaustive") return absl::OkStatus();
  if (options.preemptions.has_value()) {
    return BadInput("only the exhaustive strategy takes a preemption bound");
  }
  if (proves || options.strategy == "random" || options.strategy == "pct")
    return absl::OkStatus();
  return BadInput("unknown strategy ", Quoted(options.strategy),
                  "; the strategies are auto, random, pct, exhaustive");
}

class Exploration {
 public:
  Exploration(Venue venue, const ExploreOptions& options)
      : venue_(std::move(venue)), options_(options) {
    const Target& target = venue_.target;
    const bool exhaustive = options.strategy == "exhaustive";
    venue_.threads = MostThreads(venue_, options);
    report_.threads =
        exhaustive ? venue_.threads : SampledThreads(venue_, options);
    venue_.proves =
        exhaustive || (options.strategy == "auto" && !CannotProve());
    const std::uint64_t usual = exhaustive ? 2 : 6;
    report_.operations_each = std::min(
        options.operations.value_or(std::min(usual, target.useful_operations)),
        target.max_operations);
  }

  absl::StatusOr<Explored> Run(std::atomic<std::uint64_t>* progress) && {
    if (absl::Status valid = Validate(venue_.target, options_, report_.threads,
                                      report_.operations_each);
        !valid.ok())
      return valid;
    if (venue_.proves && CannotProve()) {
      return BadInput(
          "an exhaustive search cannot prove sequential consistency under weak "
          "memory, since here a call sees all that returned calls did; set the "
          "memory to sequential, or choose another strategy");
    }
    const auto start = std::chrono::steady_clock::now();
    absl::StatusOr<Searched> tally;
    do {
      tally =
          SearchSchedules(venue_, options_, report_.operations_each, progress);
    } while (tally.ok() && MakeRoomAfter(*tally));
    if (!tally.ok()) return tally.status();
    report_.elapsed = std::chrono::steady_clock::now() - start;
    ReportCounts(*tally);
    if (tally->failure.has_value()) {
      ReportFailure(*tally->failure, tally->counts.weak_orders);
    } else if (absl::Status passed = ReportPass(*tally); !passed.ok()) {
      return passed;
    }
    if (tally->limit == "interrupt") {
      report_.result.verdict = Verdict::kUndecided;
      report_.result.reason =
          Concat(kInterrupted, ", with no violation so far");
    }
    if (report_.complete) report_.provisos = std::move(tally->provisos);
    return Explored{std::move(report_),
                    std::move(replayed_),
                    tally->counts.spare_threads_used,
                    tally->judged,
                    tally->left_waiting,
                    std::move(tally->sites),
                    !tally->limit.empty(),
                    std::move(tally->coverage)};
  }

  absl::StatusOr<Revisited> Revisit(const History& saved,
                                    const Schedule& schedule) && {
    if (absl::Status valid = Validate(venue_.target, options_, report_.threads,
                                      report_.operations_each);
        !valid.ok())
      return valid;
    const bool is_weak = venue_.rules.weak;
    venue_.rules = schedule.rules;
    venue_.rules.weak |= is_weak;
    venue_.threads = schedule.callers();
    venue_.isolated |= saved.header().contains("fault");
    const absl::StatusOr<LooseRun> run =
        ReplayLooselyAt(venue_, saved, schedule, options_);
    if (!run.ok()) return run.status();
    if (!run->failure.has_value()) return Revisited{.fits = run->fits};
    report_.schedules = 1;
    report_.operations = run->failure->history.size();
    ReportFailure(*run->failure, run->counts.weak_orders);
    return Revisited{run->fits,
                     Explored{std::move(report_), std::move(replayed_),
                              run->counts.spare_threads_used}};
  }

 private:
  bool CannotProve() const {
    return venue_.rules.weak &&
           venue_.check.consistency == Consistency::kSequential;
  }

  // Each spare thread slows every schedule, so there are none until the code
  // starts one. The search then begins again. Clocks grow by four lanes.
  bool MakeRoomAfter(const SearchTally& tally) {
    int& spare = venue_.rules.spare_threads;
    if (!tally.failure.has_value() ||
        tally.failure->fault != Fault::Kind::kNoRoom ||
        spare == kMostSpareThreads)
      return false;
    const int all = (venue_.threads + 2 * spare + 4) / 4 * 4;
    spare = std::min(all - venue_.threads, kMostSpareThreads);
    return true;
  }

  void ReportCounts(const SearchTally& tally) {
    report_.schedules = tally.schedules;
    report_.operations = tally.operations;
    report_.accesses = tally.counts.accesses_in_calls;
    report_.steps = tally.counts.steps;
    report_.longest_call_steps = tally.counts.longest_call;
    report_.waited = tally.counts.anyone_waited;
    report_.bounds = tally.bounds;
    if (!tally.limit.empty())
      report_.bounds.insert(report_.bounds.begin(), tally.limit);
    report_.max_flips = tally.max_flips;
    report_.complete = tally.exhausted && report_.bounds.empty();
  }

  absl::Status ReportPass(const Searched& searched) {
    const std::optional<Failure>& sample = searched.sample;
    // A shard may get no schedule that runs to its end.
    if (sample.has_value()) Report(*sample);
    absl::StatusOr<CheckResult> passed = Check(report_.history, venue_.check);
    if (!passed.ok()) return passed.status();
    report_.result = *std::move(passed);
    const Reach& reach = searched.reach;
    std::vector<std::string> hidden = searched.hidden_atomics;
    std::vector<std::string> doubts;
    const bool proves = reach.has_finished_any() && !reach.is_bounded();
    if (venue_.instrumented && hidden.empty() && sample.has_value() &&
        (proves || IsWorthACloserLook(searched))) {
      const absl::StatusOr<Replayed> again =
          ReplayAt(venue_, sample->schedule, &report_.history,
                   {.quiet = true,
                    .lists_unseen_code = true,
                    .also_in = searched.witnesses});
      if (again.ok()) hidden = again->hidden_atomics;
      if (proves) doubts = DoubtsIn(again);
    }
    if (DoubtForHiddenAtomics(hidden, report_.result)) {
      report_.bounds.emplace_back("inline assembly");
      report_.complete = false;
      return absl::OkStatus();
    }
    if (report_.complete) report_.bounds = doubts;
    report_.complete &= doubts.empty();
    report_.reach = reach.Describe(venue_, options_, doubts, searched.provisos);
    return absl::OkStatus();
  }

  // Only that shows plain loads and stores in assembly. It would be most of the
  // time of a short sample, or of an audit's trials.
  bool IsWorthACloserLook(const Searched& searched) const {
    constexpr std::uint64_t kLongSample = 50'000;
    return FindWeakened(venue_.orders) == nullptr &&
           (searched.schedules >= kLongSample || searched.limit == "steps" ||
            searched.counts.accesses_in_calls == 0);
  }

  // The bounds that only a closer look at some schedules shows.
  static std::vector<std::string> DoubtsIn(
      const absl::StatusOr<Replayed>& again) {
    if (!again.ok() || again->result.verdict != Verdict::kLinearizable)
      return {"nondeterminism"};
    std::vector<std::string> doubts;
    for (const std::string& code : again->unseen)
      doubts.push_back("unseen code in " + code);
    return doubts;
  }

  void ReportFailure(const Failure& found, bool has_weak_orders) {
    // Whatever a crash has damaged here is then at least damaged no further.
    if (found.fault.has_value()) venue_.isolated = true;
    if (FindWeakened(venue_.orders) == nullptr) venue_.orders.reset();
    if (options_.calls.has_value() || options_.strategy == "auto")
      report_.threads = found.schedule.callers();
    venue_.threads =
        std::max(report_.threads, SampledThreads(venue_, options_));
    const bool violation = found.result.verdict == Verdict::kViolation;
    if (options_.shrink && violation) {
      const Failure shrunk = Shrink(venue_, options_, found);
      if (IsCertain(shrunk)) {
        if (has_weak_orders && venue_.rules.weak && !venue_.orders.has_value())
          AddFix({shrunk, found});
        return;
      }
      // Unseen code may cast doubt on it, and none on the one that was found.
      if (IsCertain(found) || Confirm(shrunk).ok()) return;
    }
    const absl::Status confirmed = Confirm(found);
    if (confirmed.ok()) return;
    report_.result.verdict = Verdict::kUndecided;
    report_.result.reason = Concat(
        "the code is not deterministic: a schedule failed (",
        found.result.reason, "), but in a fresh process ", confirmed.message());
  }

  void AddFix(std::vector<Failure> failures) {
    std::vector<std::string> places;
    AttachFix(SuggestFix(venue_, options_, report_.operations_each,
                         report_.schedules, std::move(failures), places),
              report_.history);
    if (replayed_.has_value())
      replayed_->places.insert(replayed_->places.end(), places.begin(),
                               places.end());
  }

  bool IsCertain(const Failure& failure) {
    return Confirm(failure).ok() &&
           report_.result.verdict == Verdict::kViolation;
  }

  absl::Status Confirm(const Failure& failure) {
    Report(failure);
    replayed_.reset();
    if (!venue_.instrumented || failure.ending == Ending::Kind::kTooLong)
      return absl::OkStatus();
    absl::StatusOr<Replayed> again =
        ReplayAt(venue_, failure.schedule, &report_.history, {.quiet = true});
    if (!again.ok()) return again.status();
    if (again->result.verdict == Verdict::kLinearizable)
      return absl::AbortedError("it passes");
    report_.result = again->result;
    if (failure.ending == Ending::Kind::kFault)
      report_.history.header()["fault"] = report_.result.reason;
    replayed_ = *std::move(again);
    return absl::OkStatus();
  }

  void Report(const Failure& failure) {
    report_.result = failure.result;
    report_.history = failure.history;
    Value::Object& header = report_.history.header();
    header["object"] = venue_.target.name;
    header["threads"] = failure.schedule.callers();
    header["seed"] = options_.seed;
    header["clock"] = "steps";
    header["schedule"] = failure.schedule.ToValue();
    if (const OrderSite* site = FindWeakened(venue_.orders))
      AttachWeakened(*site, report_.history);
    if (options_.check.initial) header["initial"] = *options_.check.initial;
    if (failure.ending == Ending::Kind::kFault)
      header["fault"] = report_.result.reason;
    report_.hang =
        Ending{failure.ending}.hangs() ? HangName(failure.ending) : "";
    if (!report_.hang.empty()) header["hang"] = report_.hang;
  }

  Venue venue_;
  const ExploreOptions& options_;
  ExploreReport report_;
  std::optional<Replayed> replayed_;
};

// It asks in another process, so that making the object leaves no trace.
bool IsMadeOfRegisters(const Target& target, int threads) {
  struct Probe : AccessHook {
    explicit Probe(Outbox line) : outbox(line) {}
    void BeforeAccess(const Access& /*access*/) override {}
    void OnCreate(const void* /*address*/, const CellType& /*type*/) override {
      outbox.Send("yes");
    }
    Outbox outbox;
  };
  const absl::StatusOr<Child> child = Child::Start([&](Outbox outbox) {
    alarm(10);
    Probe probe(outbox);
    const ScopedAccessHook hook(probe);
    try {
      const auto set_up =
          target.set_up_thread ? target.set_up_thread() : nullptr;
      const Workload workload = target.fresh(threads);
      std::_Exit(0);
    } catch (...) {
      std::_Exit(0);  // The search reports it.
    }
  });
  return child.ok() && child->Receive().has_value();
}

}  // namespace

absl::StatusOr<Explored> ExploreAt(Venue venue, const ExploreOptions& options,
                                   std::atomic<std::uint64_t>* progress) try {
  return Exploration(std::move(venue), options).Run(progress);
} catch (const std::exception& exception) {
  return absl::UnknownError(
      Concat("the run ended in an exception: ", exception.what()));
}

absl::StatusOr<Revisited> RevisitAt(Venue venue, const ExploreOptions& options,
                                    const History& saved,
                                    const Schedule& schedule) try {
  return Exploration(std::move(venue), options).Revisit(saved, schedule);
} catch (const std::exception& exception) {
  return absl::UnknownError(
      Concat("the run ended in an exception: ", exception.what()));
}

}  // namespace internal

absl::StatusOr<ExploreReport> Explore(const Target& target,
                                      const ExploreOptions& options) {
  const bool instrumented =
      internal::host_instrumented_code != nullptr &&
      !internal::IsMadeOfRegisters(target,
                                   internal::SampledThreads({target}, options));
  absl::StatusOr<internal::Venue> venue =
      internal::VenueFor(target, options.check, instrumented, options.memory);
  if (!venue.ok()) return venue.status();
  absl::StatusOr<internal::Explored> explored =
      internal::ExploreAt(*std::move(venue), options);
  if (!explored.ok()) return explored.status();
  return std::move(explored->report);
}

}  // namespace plumbline
