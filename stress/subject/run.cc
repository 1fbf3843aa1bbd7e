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
#include "plumbline/stress/subject/explored_run.h"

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

std::string TextOf(const History& history, const CheckOptions& options,
                   const CheckResult& result) {
  if (result.verdict != Verdict::kViolation)
    return Printable(result.reason) + '\n';
  return ExplanationText(history, Explain(history, options, result)) + '\n';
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
    if (!report_.passed() && started_) {
      report_.text +=
          Concat("To repeat it, set PLUMBLINE_SEED=", report_.seed, "\n");
    }
    if (const std::string fix = FixOf(report_.history);
        !fix.empty() && report_.verdict == Verdict::kViolation)
      report_.text += Printable(fix) + '\n';
    return std::move(report_);
  }

 private:
  absl::Status Attempt() {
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
    if (!overridden.ok()) return overridden;
    absl::StatusOr<Target> target = TryTargetOf(plan_);
    if (!target.ok()) return target.status();
    target_ = *std::move(target);
    TestOptions explored = options_;
    explored.strategy =
        FromEnvironment("PLUMBLINE_STRATEGY", options_.strategy);
    explored.replay = FromEnvironment("PLUMBLINE_REPLAY", options_.replay);
    started_ = explored.replay.empty();
    if (plan_.body && explored.strategy == "threads")
      explored.strategy = "random";
    if (explored.strategy != "threads" || !explored.replay.empty()) {
      explored.out = FromEnvironment("PLUMBLINE_OUT", options_.out);
      if (!explored.threads.has_value()) explored.threads = FixedThreads(plan_);
      return ExploreSubject(plan_, explored, report_);
    }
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
        .out = FromEnvironment("PLUMBLINE_OUT", given.out),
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
    std::string saved = SavedLine("The history", path);
    if (options_.shrink && report_.verdict == Verdict::kViolation &&
        !EndedInAFault(run)) {
      if (auto smaller = FindSmaller(options, run.history.size())) {
        run = *std::move(smaller);
        saved = SavedLine("The first failure", path);
        path = Save(run.history, options_.out, "small");
        saved = SavedLine("This history", path) + saved;
      }
    }
    report_.text +=
        TextOf(run.history, WithModelOf(target_, options.check), run.result) +
        saved;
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
    if (!plan_.scenario.empty()) return std::nullopt;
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
  return TextOf(history, options, result) +
         SavedLine("The history", Save(history, TestOptions().out, "recorded"));
}

}  // namespace plumbline::internal
