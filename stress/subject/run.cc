#include "plumbline/stress/subject/run.h"

#include <algorithm>
#include <random>

#include "absl/strings/numbers.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/core/base/environment.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/core/traced_step.h"
#include "plumbline/stress/shard_input.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/subject/cast.h"
#include "plumbline/stress/subject/command.h"
#include "plumbline/stress/subject/explored_run.h"
#include "plumbline/stress/subject/framework.h"
#include "plumbline/stress/subject/regression.h"
#include "plumbline/stress/subject/saved_page.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<std::uint64_t> ChooseSeed(const TestOptions& options) {
  const std::string text = FromEnvironment("PLUMBLINE_SEED", "");
  if (text.empty())
    return options.seed.value_or(
        options.shard.count > 1 ? kShardedSeed : std::random_device()());
  if (std::uint64_t seed = 0; absl::SimpleAtoi(text, &seed)) return seed;
  return BadInput("PLUMBLINE_SEED must be a whole number, not ", Quoted(text));
}

absl::Status Override(const char* variable, bool& option) {
  const std::string text = FromEnvironment(variable, option ? "1" : "0");
  option = text == "1";
  if (option || text == "0") return absl::OkStatus();
  return BadInput(variable, " must be 0 or 1, not ", Quoted(text));
}

absl::StatusOr<std::string> Save(const History& history, const std::string& out,
                                 const std::string& which) {
  return SaveInFolder(history, FromEnvironment("PLUMBLINE_OUT", out), which);
}

// What is wrong with a history, where it is saved, and the same of its page.
std::string ExplainWithPage(const History& history, const CheckOptions& options,
                            const CheckResult& result, const char* what,
                            const absl::StatusOr<std::string>& path,
                            std::string& page_path) {
  std::optional<Explanation> explanation;
  if (result.verdict == Verdict::kViolation)
    explanation = Explain(history, options, result);
  std::string text = Concat(explanation ? ExplanationText(history, *explanation)
                                        : Printable(result.reason),
                            "\n", SavedLine(what, path));
  if (!path.ok()) return text;
  const absl::StatusOr<std::string> page = SavePageBeside(
      *path, history, options, result, explanation ? &*explanation : nullptr);
  page_path = page.value_or("");
  return text + SavedLine("Its page", page);
}

// A test may make several runs, and a schedule is of one.
absl::StatusOr<std::string> ChooseReplay(const TestOptions& options,
                                         std::uint64_t run) {
  const std::string text = FromEnvironment("PLUMBLINE_NTH_RUN");
  std::uint64_t nth = run;
  if (!text.empty() && (!absl::SimpleAtoi(text, &nth) || nth == 0))
    return BadInput("PLUMBLINE_NTH_RUN must be a number from 1, not ",
                    Quoted(text));
  return nth == run ? FromEnvironment("PLUMBLINE_REPLAY", options.replay)
                    : options.replay;
}

// A run that crashes or hangs is slow or leaves threads behind, so none is
// repeated.
bool EndedInAFault(const StressReport& run) {
  return run.history.header().contains("fault");
}

class TestRun {
 public:
  TestRun(Plan plan, TestOptions options)
      : plan_(std::move(plan)), options_(std::move(options)) {
    plan_.consistency = options_.consistency;
  }

  TestReport Run() && {
    report_.error = Attempt();
    if (!report_.error.ok()) {
      report_.verdict = Verdict::kUndecided;
      report_.text =
          Printable(Concat(plan_.name, ": error: ", report_.error.message())) +
          '\n';
      if (failure_path_.ok())
        report_.text += SavedLine("The history", failure_path_);
    }
    if (!report_.passed()) AddCommand();
    if (const std::string fix = FixOf(report_.history);
        !fix.empty() && report_.verdict == Verdict::kViolation)
      report_.text += Printable(fix) + '\n';
    return std::move(report_);
  }

 private:
  void AddCommand() {
    const std::string seed = Concat("PLUMBLINE_SEED=", report_.seed);
    if (started_) report_.text += Concat("To repeat it, set ", seed, "\n");
    const bool replays =
        !report_.saved.empty() && report_.history.header().contains("schedule");
    if (!replays && !started_) return;
    report_.command = CommandForTest(
        replays ? Concat("PLUMBLINE_REPLAY=", ShellWord(report_.saved),
                         " PLUMBLINE_NTH_RUN=", number_)
                : seed);
    report_.text += Concat(replays ? "To replay it: " : "To run it again: ",
                           report_.command, "\n");
  }

  absl::Status ReadEnvironment() {
    if (const std::string text = FromEnvironment("PLUMBLINE_SHARD", "");
        !text.empty()) {
      const absl::StatusOr<Shard> shard = ParseShard(text);
      if (!shard.ok()) return At("PLUMBLINE_SHARD", shard.status());
      options_.shard = *shard;
    }
    const absl::StatusOr<std::uint64_t> seed = ChooseSeed(options_);
    if (!seed.ok()) return seed.status();
    report_.seed = *seed;
    absl::Status overridden = Override("PLUMBLINE_ISOLATE", options_.isolate);
    overridden.Update(Override("PLUMBLINE_AUDIT", options_.audit));
    const absl::StatusOr<std::string> replay = ChooseReplay(options_, number_);
    overridden.Update(replay.status());
    options_.replay = replay.value_or("");
    options_.strategy =
        FromEnvironment("PLUMBLINE_STRATEGY", options_.strategy);
    options_.out = FromEnvironment("PLUMBLINE_OUT", options_.out);
    return overridden;
  }

  absl::Status Attempt() {
    if (absl::Status read = ReadEnvironment(); !read.ok()) return read;
    absl::StatusOr<Target> target = TryTargetOf(plan_);
    if (!target.ok()) return target.status();
    target_ = *std::move(target);
    if (!options_.regression.path.empty() && options_.replay.empty()) {
      absl::StatusOr<Regression> read =
          ReadRegression(options_.regression, plan_);
      if (!read.ok()) return read.status();
      regression_ = *std::move(read);
      FitOptions(*regression_, options_);
      target_ = TargetOf(plan_, /*cast_early=*/true, regression_->calls);
    }
    started_ = options_.replay.empty();
    if (plan_.body && options_.strategy == "threads")
      options_.strategy = "random";
    if (options_.strategy == "threads" && started_) return RunOnThreads();
    if (!options_.threads.has_value()) options_.threads = FixedThreads(plan_);
    return ExploreSubject(plan_, options_,
                          regression_ ? &*regression_ : nullptr, report_);
  }

  absl::Status RunOnThreads() {
    StressOptions options = StressOptionsFor(options_);
    // Saved at once, since a faulty object may yet end the process.
    options.on_history = [this](const History& history,
                                const CheckResult& result) {
      if (result.verdict != Verdict::kLinearizable)
        failure_path_ =
            Save(history, options_.out,
                 Concat("round", history.header().at("round").ToJson()));
      return absl::OkStatus();
    };
    absl::StatusOr<StressReport> run = Stress(target_, options);
    options.on_history = nullptr;
    if (!run.ok()) {
      report_.saved = failure_path_.value_or("");
      return run.status();
    }

    report_.verdict = run->result.verdict;
    report_.operations = run->operations;
    report_.overlapping = run->overlapping;
    report_.text = Concat(Printable(plan_.name), ": ",
                          VerdictNameUnder(plan_.consistency, report_.verdict),
                          " (", Counted(options.threads, "thread"), ", ",
                          Counted(run->operations, "operation"), ", ",
                          WithCommas(run->overlapping), " overlapped)\n");
    if (report_.passed() && regression_.has_value()) {
      report_.reach =
          Printable(Concat("It ran the scenario of ", regression_->path, " in ",
                           Counted(run->rounds, "round"), ".")) +
          '\n';
      report_.text += report_.reach;
    }
    if (report_.passed() && options_.audit) {
      report_.audit = "Not audited: that needs a strategy that explores.\n";
      report_.text += report_.audit;
    }
    if (!report_.passed()) ReportFailure(*std::move(run), options);
    return absl::OkStatus();
  }

  StressOptions StressOptionsFor(const TestOptions& given) {
    constexpr std::uint64_t kUsualOperations = 50'000;
    constexpr int kUsualThreads = 4;
    StressOptions options = {
        .threads = given.threads.value_or(FixedThreads(plan_).value_or(
            std::max(kUsualThreads, FewestThreads(plan_)))),
        .operations = given.operations,
        .duration = given.duration,
        .round_operations = given.round_operations,
        .seed = report_.seed,
        .shard = given.shard,
        .pin = given.pin,
        .hang_timeout = given.hang_timeout,
        .out = given.out,
        .check = {.timeout = given.check_timeout},
        .isolate = given.isolate};
    if (!given.operations && !given.duration)
      options.operations = kUsualOperations;
    // Short rounds are for the search's sake, and it pays for all the threads.
    if (options.threads > kUsualThreads &&
        target_.useful_operations != Target::kNoLimit) {
      target_.useful_operations = std::max<std::uint64_t>(
          1, target_.useful_operations * kUsualThreads / options.threads);
    }
    return options;
  }

  void ReportFailure(StressReport run, const StressOptions& options) {
    absl::StatusOr<std::string> path = failure_path_;
    std::string first;
    if (options_.shrink && report_.verdict == Verdict::kViolation &&
        !EndedInAFault(run)) {
      if (auto smaller = FindSmaller(options, run.history.size())) {
        run = *std::move(smaller);
        first = SavedLine("The first failure", path);
        path = Save(run.history, options_.out, "small");
      }
    }
    report_.text +=
        ExplainWithPage(run.history, WithModelOf(target_, options.check),
                        run.result,
                        first.empty() ? "The history" : "This history", path,
                        report_.page) +
        first;
    if (report_.verdict == Verdict::kUndecided && !EndedInAFault(run)) {
      report_.text +=
          "Try a smaller round_operations, or a model with == and a hash.\n";
    }
    report_.saved = path.value_or("");
    report_.history = std::move(run.history);
  }

  // The threads cannot be steered, so it runs smaller rounds afresh.
  std::optional<StressReport> FindSmaller(StressOptions options,
                                          std::size_t size) const {
    constexpr std::uint64_t kRounds = 20'000;
    if (!plan_.scenario.empty() || regression_.has_value()) return std::nullopt;
    const int most = std::min(options.threads, FixedThreads(plan_).value_or(4));
    options.duration = std::chrono::milliseconds(250);
    options.shard = {};
    for (std::uint64_t total = 1; total < std::min<std::size_t>(size, 13);
         ++total) {
      for (int threads = FixedThreads(plan_).value_or(FewestThreads(plan_));
           threads <= most; ++threads) {
        if (total % threads != 0 || total / threads > 4) continue;
        options.threads = threads;
        options.round_operations = total / threads;
        options.operations =
            (threads == 1 ? kRounds / 20 : kRounds) * total / threads;
        absl::StatusOr<StressReport> run = Stress(target_, options);
        if (!run.ok() || EndedInAFault(*run)) return std::nullopt;
        if (run->result.verdict == Verdict::kViolation &&
            run->history.size() < size) {
          return *std::move(run);
        }
      }
    }
    return std::nullopt;
  }

  Plan plan_;
  TestOptions options_;
  Target target_;
  const std::uint64_t number_ = CountRun();
  std::optional<Regression> regression_;
  bool started_ = false;
  absl::StatusOr<std::string> failure_path_;
  TestReport report_;
};

}  // namespace

std::string SavedLine(const char* what,
                      const absl::StatusOr<std::string>& path) {
  return Printable(path.ok() ? Concat(what, " is saved as ", *path)
                             : Concat(what, " could not be saved: ",
                                      path.status().message())) +
         '\n';
}

absl::StatusOr<Target> TryTargetOf(const Plan& plan) try {
  return TargetOf(plan);
} catch (const std::invalid_argument& mistake) {
  return BadInput(mistake.what());
}

TestReport RunPlan(const Plan& plan, const TestOptions& options) {
  return TestRun(plan, options).Run();
}

std::string ExplainAndSave(const History& history, const CheckOptions& options,
                           const CheckResult& result) {
  std::string page;
  return ExplainWithPage(history, options, result, "The history",
                         Save(history, TestOptions().out, "recorded"), page);
}

}  // namespace plumbline::internal

int plumbline::Conclude(const TestReport& report) {
  internal::Print(report.text);
  if (!report.error.ok()) return 2;
  if (report.verdict == Verdict::kUndecided) return 3;
  return report.passed() ? 0 : 1;
}
