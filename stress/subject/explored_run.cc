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
#include "plumbline/stress/subject/places.h"
#include "plumbline/stress/subject/regression.h"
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
  if (report.verdict != Verdict::kLinearizable)
    report.text +=
        PlaceLines(replayed.result.reason, FixOf(saved), replayed.places);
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

Target TargetFor(const Schedule& schedule, const Plan& plan,
                 const std::shared_ptr<const SavedCalls>& scenario) {
  // Version 1 made the cast in the heap of thread 0, and addresses can matter.
  return TargetOf(plan, /*cast_early=*/schedule.rules.version > 1, scenario);
}

absl::Status ReplayFile(const Plan& plan, const TestOptions& options,
                        TestReport& report) {
  const std::string& path = options.replay;
  absl::StatusOr<History> saved = ReadSavedHistory(path);
  if (!saved.ok()) return At(path, saved.status());
  const Value* object = FromHeader(*saved, "object");
  if (object == nullptr || *object != plan.name) {
    return BadInput(
        path,
        " is not a history of this subject; choose its test, as with "
        "--gtest_filter");
  }
  const absl::StatusOr<Schedule> schedule = ScheduleIn(*saved);
  if (!schedule.ok()) return At(path, schedule.status());
  const auto scenario = ScenarioIn(*saved, plan);
  if (!scenario.ok()) return At(path, scenario.status());
  const Target target = TargetFor(*schedule, plan, *scenario);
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

absl::StatusOr<std::string> SavePage(const Venue& venue,
                                     const Explored& explored,
                                     const std::string& path) {
  const ExploreReport& run = explored.report;
  if (!explored.replayed.has_value())
    return SavePageBeside(path, run.history, venue.check, run.result);
  // Its result numbers the calls as its own history does.
  History history = explored.replayed->history;
  history.header() = run.history.header();
  return SavePageBeside(path, history, venue.check, explored.replayed->result);
}

absl::StatusOr<std::string> SaveSchedule(Explored& explored,
                                         const SavedCalls* scenario,
                                         const std::string& out,
                                         const std::string& which) {
  ExploreReport& run = explored.report;
  if (explored.replayed.has_value())
    AttachSteps(explored.replayed->steps, run.history);
  if (scenario != nullptr)
    run.history.header()[kScenario] = scenario->ToValue();
  return SaveInFolder(run.history, out, which);
}

// It replaces `explored` with any failure that needs no weaker order.
std::string RunAudit(const Venue& venue, const ExploreOptions& options,
                     const std::string& out, const SavedCalls* scenario,
                     Explored& explored) {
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
    return SaveSchedule(failed, scenario, out, Concat("audit", ++saved));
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

ExploreOptions ExploreOptionsFor(const TestOptions& options,
                                 std::uint64_t seed) {
  return {.strategy = options.strategy,
          .threads = options.threads,
          .operations = options.round_operations,
          .crashes = options.crashes,
          .schedules = options.schedules,
          .duration = options.duration,
          .seed = seed,
          .shard = options.shard,
          .preemptions = options.preemptions,
          .shrink = options.shrink,
          .calls = options.calls};
}

// The counts, and the first line.
void Summarise(const Plan& plan, std::string_view how, const Explored& explored,
               TestReport& report) {
  const ExploreReport& run = explored.report;
  report.verdict = run.result.verdict;
  report.operations = run.operations;
  report.schedules = run.schedules;
  report.text = Concat(
      Headline(plan, report.verdict), " (", how, ", ",
      Counted(run.threads + (plan.body ? explored.own_threads : 0), "thread"),
      ", ", Counted(run.schedules, "schedule"),
      !report.passed() ? ""
      : run.complete
          ? ", complete"
          : Printable(", bounded by " + absl::StrJoin(run.bounds, " and ")),
      ")\n");
}

void ReportExploredFailure(const Venue& venue, const std::string& out,
                           const SavedCalls* scenario, Explored& explored,
                           TestReport& report) {
  ExploreReport& run = explored.report;
  AddFailure(venue, explored, report);
  const absl::StatusOr<std::string> path =
      SaveSchedule(explored, scenario, out, Concat("schedule", run.schedules));
  report.text += SavedLine("The schedule", path);
  if (path.ok()) {
    const absl::StatusOr<std::string> page = SavePage(venue, explored, *path);
    report.text += SavedLine("Its page", page);
    report.page = page.value_or("");
  }
  report.saved = path.value_or("");
  report.history = std::move(run.history);
}

// Runs a regression's own schedule. If that fails, it fills in `report` and
// gives nothing, and else a line for the report of a pass.
absl::StatusOr<std::optional<std::string>> RunSavedSchedule(
    const Plan& plan, const TestOptions& options, const Regression& regression,
    TestReport& report) {
  const std::string ran =
      "It ran the scenario of " + Printable(regression.path);
  if (!regression.schedule.has_value()) return ran + ".\n";
  const auto scenario = ScenarioIn(regression.history, plan);
  if (!scenario.ok()) return scenario.status();
  const Target target = TargetFor(*regression.schedule, plan, *scenario);
  const absl::StatusOr<Venue> venue = VenueOf(plan, target, options);
  if (!venue.ok()) return venue.status();
  ExploreOptions how = ExploreOptionsFor(options, report.seed);
  // Only the latest rules are searched.
  how.shrink &= regression.schedule->rules.version == venue->rules.version;
  absl::StatusOr<Revisited> revisited =
      RevisitAt(*venue, how, regression.history, *regression.schedule);
  if (!revisited.ok()) return revisited.status();
  if (!revisited->failure.has_value())
    return Concat(ran, ", first under its schedule",
                  revisited->fits ? "" : " as far as that still fits", ".\n");
  Summarise(plan, "the saved schedule", *revisited->failure, report);
  ReportExploredFailure(*venue, options.out, scenario->get(),
                        *revisited->failure, report);
  return std::nullopt;
}

}  // namespace

absl::Status ExploreSubject(const Plan& plan, const TestOptions& options,
                            const Regression* regression, TestReport& report) {
  if (!options.replay.empty()) return ReplayFile(plan, options, report);
  std::string preface;
  std::shared_ptr<const SavedCalls> scenario;
  if (regression != nullptr) {
    const auto passed = RunSavedSchedule(plan, options, *regression, report);
    if (!passed.ok()) return At(regression->path, passed.status());
    if (!passed->has_value()) return absl::OkStatus();
    preface = **passed;
    scenario = regression->calls;
  }
  const Target target = TargetOf(plan, /*cast_early=*/true, scenario);
  absl::StatusOr<Venue> venue = VenueOf(plan, target, options);
  if (!venue.ok()) return venue.status();
  if (options.audit && venue->instrumented && venue->rules.weak && venue->races)
    venue->orders.emplace();
  const ExploreOptions how = ExploreOptionsFor(options, report.seed);
  absl::StatusOr<Explored> explored = ExploreAt(*venue, how);
  if (!explored.ok()) return explored.status();
  if (explored->report.result.verdict == Verdict::kLinearizable) {
    if (absl::Status tested = CheckThatItTested(plan, *explored); !tested.ok())
      return tested;
    if (options.audit)
      report.audit =
          RunAudit(*venue, how, options.out, scenario.get(), *explored);
  }
  venue->orders.reset();
  Summarise(plan, options.strategy, *explored, report);
  if (!report.passed()) {
    ReportExploredFailure(*venue, options.out, scenario.get(), *explored,
                          report);
    return absl::OkStatus();
  }
  report.reach = preface + explored->report.reach;
  report.text += report.reach;
  if (explored->left_waiting > 0)
    report.text += Concat(
        WithCommas(explored->left_waiting), " of the ",
        WithCommas(explored->judged),
        " that ran to an end left calls "
        "rightly waiting, and so ran no After, invariant or destructor.\n");
  if (plan.body && explored->own_threads == 0)
    report.text += "It started no thread, so nothing concurrent was tested.\n";
  if (describe_coverage != nullptr)
    report.coverage = describe_coverage(explored->coverage);
  report.text += report.coverage + report.audit;
  return absl::OkStatus();
}

}  // namespace plumbline::internal
