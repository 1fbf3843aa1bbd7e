#include "plumbline/stress/subject/explored_run.h"

#include "absl/strings/str_join.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/isolation.h"
#include "plumbline/stress/explore/replay.h"

namespace plumbline::internal {
namespace {

// The interleaving's last steps, and the explanation.
absl::Status AddReplay(const Target& target, const History& saved,
                       TestReport& report) try {
  constexpr std::size_t kMostLines = 200;
  const Value* stored = FromHeader(saved, "schedule");
  if (stored == nullptr)
    return BadInput("the history is from real threads, and has no schedule");
  const absl::StatusOr<Schedule> schedule = Schedule::FromValue(*stored);
  if (!schedule.ok()) return schedule.status();
  absl::StatusOr<Replayed> replayed = Replay(target, *schedule, &saved);
  if (!replayed.ok()) return replayed.status();
  std::vector<std::string>& lines = replayed->interleaving;
  if (lines.size() > kMostLines) {
    lines.erase(lines.begin() + 2, lines.end() - kMostLines);
    lines[1] = "...";
  }
  report.text += '\n';
  for (const std::string& line : lines)
    report.text += Concat("  ", Printable(line), "\n");
  report.verdict = replayed->result.verdict;
  report.text +=
      report.verdict == Verdict::kViolation
          ? ExplanationText(replayed->history,
                            Explain(replayed->history, WithModelOf(target, {}),
                                    replayed->result))
          : Printable(replayed->result.reason);
  report.text += '\n';
  return absl::OkStatus();
} catch (const std::exception& exception) {
  return absl::UnknownError(exception.what());
}

absl::Status ReplayFile(const Target& target, const std::string& path,
                        TestReport& report) {
  absl::StatusOr<History> saved = ReadHistory(path);
  if (!saved.ok()) return At(path, saved.status());
  const Value* object = FromHeader(*saved, "object");
  if (object == nullptr || *object != target.name) {
    return BadInput(path,
                    " is not a history of this subject; choose its test with "
                    "--gtest_filter");
  }
  if (absl::Status replayed = AddReplay(target, *saved, report); !replayed.ok())
    return At(path, replayed);
  report.text.insert(
      0, Concat(Printable(target.name), ": ", VerdictName(report.verdict),
                " (replayed exactly)\n"));
  report.history = *std::move(saved);
  report.saved = path;
  return absl::OkStatus();
}

}  // namespace

absl::Status ExploreSubject(const Target& target, const TestOptions& options,
                            TestReport& report) {
  const Target driven = isolate_instrumented_code != nullptr
                            ? isolate_instrumented_code(target, options.races)
                            : target;
  if (!options.replay.empty())
    return ReplayFile(driven, options.replay, report);
  absl::StatusOr<ExploreReport> run =
      Explore(driven, {.strategy = options.strategy,
                       .threads = options.threads,
                       .operations = options.round_operations,
                       .crashes = options.crashes,
                       .schedules = options.schedules,
                       .duration = options.duration,
                       .seed = report.seed,
                       .shard = options.shard,
                       .preemptions = options.preemptions,
                       .shrink = options.shrink,
                       .check = {.timeout = options.check_timeout}});
  if (!run.ok()) return run.status();
  report.verdict = run->result.verdict;
  if (report.passed() && run->accesses == 0 && run->schedules > 0) {
    return absl::FailedPreconditionError(
        "nothing was explored, since no call made an instrumented access; add "
        "plumbline_instrument(TARGET) in CMake, "
        "for the test and for each library that holds the code under test");
  }
  report.operations = run->operations;
  report.schedules = run->schedules;
  report.text = Concat(
      Printable(target.name), ": ", VerdictName(report.verdict), " (",
      options.strategy, ", ", Counted(run->threads, "thread"), ", ",
      Counted(run->schedules, "schedule"),
      !report.passed() ? ""
      : run->complete  ? ", complete"
                       : ", bounded by " + absl::StrJoin(run->bounds, " and "),
      ")\n");
  if (report.passed()) return absl::OkStatus();

  const absl::StatusOr<std::string> path = SaveInFolder(
      run->history, options.out, Concat("schedule", run->schedules));
  if (report.verdict == Verdict::kUndecided) {
    report.text += Printable(run->result.reason) + '\n';
  } else if (const absl::Status replayed =
                 AddReplay(driven, run->history, report);
             !replayed.ok()) {
    report.text += Printable(Concat(run->result.reason,
                                    "; the code is not deterministic, for ",
                                    replayed.message())) +
                   '\n';
  }
  report.text += SavedLine("The schedule", path);
  if (path.ok())
    report.text +=
        Printable(Concat("To replay it, set PLUMBLINE_REPLAY=", *path)) + '\n';
  report.saved = path.value_or("");
  report.history = std::move(run->history);
  return absl::OkStatus();
}

}  // namespace plumbline::internal
