#include "plumbline/stress/subject/explored_run.h"

#include "absl/strings/str_join.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/core/base/debugger.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/core/formats/native/saved_history.h"
#include "plumbline/stress/explore/exploration.h"
#include "plumbline/stress/explore/workers.h"
#include "plumbline/stress/subject/audit_text.h"
#include "plumbline/stress/subject/cast.h"
#include "plumbline/stress/subject/saved_page.h"

namespace plumbline::internal {
namespace {

// What the marks in the interleaving come to.
std::string LibertiesText(const Schedule& schedule) {
  const std::size_t lags = schedule.CountLags();
  if (lags == 0)
    return "No stale read is needed: each load read the newest store.";
  return Concat("This is weak memory: ", Counted(lags, "step"),
                " missed a newer store, as C++ allows.");
}

// The interleaving's last steps, and the explanation.
void AddReplay(const Venue& venue, const History& saved, Replayed replayed,
               TestReport& report) {
  const Target& target = venue.target;
  constexpr std::size_t kMostLines = 200;
  std::vector<std::string>& lines = replayed.interleaving;
  if (lines.size() > kMostLines) {
    lines.erase(lines.begin() + 2, lines.end() - kMostLines);
    lines[1] = "...";
  }
  report.text += '\n';
  for (const std::string& line : lines)
    report.text += Concat("  ", Printable(line), "\n");
  report.verdict = replayed.result.verdict;
  if (venue.rules.weak && report.verdict == Verdict::kViolation)
    report.text +=
        Concat("\n  ", LibertiesText(ScheduleIn(saved).value()), "\n");
  report.text +=
      report.verdict == Verdict::kViolation
          ? ExplanationText(replayed.history,
                            Explain(replayed.history, WithModelOf(target, {}),
                                    replayed.result))
          : Printable(replayed.result.reason);
  report.text += '\n';
}

absl::StatusOr<Venue> VenueOf(const Plan& plan, const Target& target,
                              const TestOptions& options) {
  absl::StatusOr<Venue> venue =
      VenueFor(target, {.timeout = options.check_timeout},
               host_instrumented_code != nullptr, options.memory);
  if (!venue.ok()) return venue;
  if (!(options.hang_timeout >= std::chrono::milliseconds(1)))
    return BadInput("the hang timeout must be at least 1 ms");
  venue->isolated |= options.isolate;
  venue->hang_timeout = options.hang_timeout;
  venue->races = options.races;
  venue->runs_a_body = plan.body != nullptr;
  if (plan.body) venue->rules.spare_threads = 3;
  venue->suppressions = options.suppressions;
  return venue;
}

// A body has no history to be linearizable.
std::string Headline(const Plan& plan, Verdict verdict) {
  return Concat(Printable(plan.name), ": ",
                plan.body && verdict == Verdict::kLinearizable
                    ? "passed"
                    : VerdictNameUnder(plan.consistency, verdict));
}

absl::Status ReplayFile(const Plan& plan, const TestOptions& options,
                        TestReport& report) {
  const std::string& path = options.replay;
  absl::StatusOr<History> saved = ReadSavedHistory(path);
  if (!saved.ok()) return At(path, saved.status());
  const Value* object = FromHeader(*saved, "object");
  if (object == nullptr || *object != plan.name) {
    return BadInput(path,
                    " is not a history of this subject; choose its test with "
                    "--gtest_filter");
  }
  const absl::StatusOr<Schedule> schedule = ScheduleIn(*saved);
  if (!schedule.ok()) return At(path, schedule.status());
  // Version 1 made the cast in the heap of thread 0, and addresses can matter.
  const Target target =
      TargetOf(plan, /*cast_early=*/schedule->rules.version > 1);
  absl::StatusOr<Venue> venue = VenueOf(plan, target, options);
  if (!venue.ok()) return venue.status();
  if (DebuggerIsAttached()) venue->isolated = false;
  absl::StatusOr<Replayed> replayed = ReplayAt(*venue, *schedule, &*saved);
  if (!replayed.ok()) return At(path, replayed.status());
  report.text =
      Headline(plan, replayed->result.verdict) + " (replayed exactly)\n";
  if (const std::optional<OrderSite> site = WeakenedIn(*saved).value())
    report.text +=
        Printable(Concat("This is from an audit: it runs ", site->Name(),
                         " as ", NameOfOrder(site->kept), ".")) +
        '\n';
  AddReplay(*venue, *saved, *std::move(replayed), report);
  report.history = *std::move(saved);
  report.saved = path;
  return absl::OkStatus();
}

void AddFailure(const Venue& venue, Explored& explored, TestReport& report) {
  const ExploreReport& run = explored.report;
  if (explored.replayed.has_value())
    return AddReplay(venue, run.history, *explored.replayed, report);
  if (report.verdict == Verdict::kUndecided) {
    report.text += Printable(run.result.reason) + '\n';
    return;
  }
  Venue again = venue;
  again.isolated |= run.history.header().contains("fault");
  absl::StatusOr<Replayed> replayed = ReplayAt(
      again, ScheduleIn(run.history).value(), &run.history, {.quiet = true});
  if (replayed.ok() && replayed->result.verdict == report.verdict) {
    explored.replayed = *std::move(replayed);
    return AddReplay(venue, run.history, *explored.replayed, report);
  }
  report.text +=
      Printable(Concat(
          run.result.reason, "; the code is not deterministic, for ",
          replayed.ok() ? "a replay passes" : replayed.status().message())) +
      '\n';
}

std::string SavePage(const Venue& venue, const Explored& explored,
                     const std::string& path) {
  if (!explored.replayed.has_value()) return "";
  // Its result numbers the calls as its own history does.
  History history = explored.replayed->history;
  history.header() = explored.report.history.header();
  return SavedLine("Its page", SavePageBeside(path, history, venue.check,
                                              explored.replayed->result));
}

absl::StatusOr<std::string> SaveSchedule(Explored& explored,
                                         const std::string& out,
                                         const std::string& which) {
  ExploreReport& run = explored.report;
  if (explored.replayed.has_value())
    AttachSteps(explored.replayed->steps, run.history);
  return SaveInFolder(run.history, out, which);
}

// It replaces `explored` with any failure that needs no weaker order.
std::string RunAudit(const Venue& venue, const ExploreOptions& options,
                     const std::string& out, Explored& explored) {
  if (!venue.orders.has_value())
    return "Not audited: that needs plumbline_instrument, weak memory and the "
           "check for races.\n";
  Audit audit = AuditOrders(venue, options, explored.sites);
  if (audit.failure_as_written.has_value()) {
    explored = *std::move(audit.failure_as_written);
    return "";
  }
  int saved = 0;
  return AuditText(audit, options, [&](Explored& failed) {
    return SaveSchedule(failed, out, Concat("audit", ++saved));
  });
}

// Why a pass would have checked nothing, if so.
absl::Status CheckThatItTested(const Plan& plan, const Explored& explored) {
  const ExploreReport& run = explored.report;
  if (run.accesses == 0 && run.schedules > 0 && !plan.body) {
    return absl::FailedPreconditionError(
        "nothing was explored, since no call made an instrumented access; add "
        "plumbline_instrument(TARGET) in CMake, "
        "for the test and for each library that holds the code under test");
  }
  const bool checks_the_end = !plan.after.empty() || !plan.invariants.empty();
  if (checks_the_end && explored.left_waiting > 0 &&
      explored.left_waiting == explored.judged) {
    return absl::FailedPreconditionError(
        "every schedule ended with calls that rightly wait, so no After or "
        "invariant was run");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ExploreSubject(const Plan& plan, const TestOptions& options,
                            TestReport& report) {
  if (!options.replay.empty()) return ReplayFile(plan, options, report);
  const Target target = TargetOf(plan);
  absl::StatusOr<Venue> venue = VenueOf(plan, target, options);
  if (!venue.ok()) return venue.status();
  if (options.audit && venue->instrumented && venue->rules.weak && venue->races)
    venue->orders.emplace();
  const ExploreOptions how = {.strategy = options.strategy,
                              .threads = options.threads,
                              .operations = options.round_operations,
                              .crashes = options.crashes,
                              .schedules = options.schedules,
                              .duration = options.duration,
                              .seed = report.seed,
                              .shard = options.shard,
                              .preemptions = options.preemptions,
                              .shrink = options.shrink,
                              .calls = options.calls};
  absl::StatusOr<Explored> explored = ExploreAt(*venue, how);
  if (!explored.ok()) return explored.status();
  ExploreReport& run = explored->report;
  if (run.result.verdict == Verdict::kLinearizable) {
    if (absl::Status tested = CheckThatItTested(plan, *explored); !tested.ok())
      return tested;
    if (options.audit)
      report.audit = RunAudit(*venue, how, options.out, *explored);
  }
  venue->orders.reset();
  report.verdict = run.result.verdict;
  report.operations = run.operations;
  report.schedules = run.schedules;
  report.text = Concat(
      Headline(plan, report.verdict), " (", options.strategy, ", ",
      Counted(run.threads + (plan.body ? explored->own_threads : 0), "thread"),
      ", ", Counted(run.schedules, "schedule"),
      !report.passed() ? ""
      : run.complete
          ? ", complete"
          : Printable(", bounded by " + absl::StrJoin(run.bounds, " and ")),
      ")\n");
  if (report.passed()) {
    report.reach = run.reach;
    report.text += report.reach;
    if (explored->left_waiting > 0)
      report.text += Concat(
          WithCommas(explored->left_waiting), " of the ",
          WithCommas(explored->judged),
          " that ran to an end left calls "
          "rightly waiting, and so ran no After, invariant or destructor.\n");
    if (plan.body && explored->own_threads == 0)
      report.text +=
          "It started no thread, so nothing concurrent was tested.\n";
    if (describe_coverage != nullptr)
      report.coverage = describe_coverage(explored->coverage);
    report.text += report.coverage + report.audit;
    return absl::OkStatus();
  }

  AddFailure(*venue, *explored, report);
  const absl::StatusOr<std::string> path =
      SaveSchedule(*explored, options.out, Concat("schedule", run.schedules));
  report.text += SavedLine("The schedule", path);
  if (path.ok()) {
    report.text += SavePage(*venue, *explored, *path);
    report.text +=
        Printable(Concat("To replay it, set PLUMBLINE_REPLAY=", *path)) + '\n';
  }
  report.saved = path.value_or("");
  report.history = std::move(run.history);
  return absl::OkStatus();
}

}  // namespace plumbline::internal
