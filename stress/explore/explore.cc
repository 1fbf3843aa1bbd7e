#include "plumbline/stress/explore/explore.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/judge.h"
#include "plumbline/stress/explore/shrink.h"
#include "plumbline/stress/explore/strategy.h"

namespace plumbline {
namespace internal {
namespace {

absl::StatusOr<std::unique_ptr<Strategy>> MakeStrategy(
    const ExploreOptions& options) {
  if (options.strategy == "exhaustive") return MakeExhaustiveStrategy(options);
  if (options.preemptions.has_value()) {
    return BadInput("only the exhaustive strategy takes a preemption bound");
  }
  if (options.strategy == "random") return MakeRandomStrategy(options);
  if (options.strategy == "pct") return MakePctStrategy(options);
  return BadInput("unknown strategy ", Quoted(options.strategy),
                  "; the strategies are random, pct, exhaustive");
}

class Exploration {
 public:
  Exploration(const Target& target, const ExploreOptions& options)
      : target_(target),
        options_(options),
        exhaustive_(options.strategy == "exhaustive") {
    report_.threads = options.threads.value_or(
        std::max(target.min_threads, exhaustive_ ? 2 : 3));
    const std::uint64_t usual = exhaustive_ ? 2 : 6;
    report_.operations_each = std::min(
        options.operations.value_or(std::min(usual, target.useful_operations)),
        target.max_operations);
  }

  absl::StatusOr<ExploreReport> Run() && {
    if (report_.threads < 1 || report_.threads > kMaxSimulatedThreads) {
      return BadInput("the number of threads must be from 1 to ",
                      kMaxSimulatedThreads, ", not ", report_.threads);
    }
    if (report_.operations_each == 0 || options_.schedules == 0U ||
        options_.depth < 1) {
      return BadInput("operations, schedules and depth must be at least 1");
    }
    if (options_.crashes < 0 || options_.preemptions.value_or(0) < 0) {
      return BadInput("crashes and preemptions cannot be negative");
    }
    if (absl::Status valid = CheckShard(options_.shard); !valid.ok())
      return valid;
    const auto strategy = MakeStrategy(options_);
    if (!strategy.ok()) return strategy.status();
    absl::StatusOr<std::optional<Failure>> failure = Search(**strategy);
    if (!failure.ok()) return failure.status();
    if (failure->has_value()) {
      Report(**std::move(failure));
    } else if (sample_.has_value()) {
      Report(*std::move(sample_));
    } else {
      // A shard may get no schedule that runs to its end.
      const absl::StatusOr<CheckResult> empty =
          Check(report_.history, WithModelOf(target_, options_.check));
      if (!empty.ok()) return empty.status();
      report_.result = *empty;
    }
    if (std::ranges::count(report_.bounds, "interrupt") > 0) {
      report_.result.verdict = Verdict::kUndecided;
      report_.result.reason =
          Concat(kInterrupted, ", with no violation so far");
    }
    return std::move(report_);
  }

 private:
  absl::StatusOr<std::optional<Failure>> Search(Strategy& strategy) {
    Execution execution(target_, report_.threads);
    Judge judge(target_, options_.check);
    const std::vector operations(report_.threads, report_.operations_each);
    absl::StatusOr<std::optional<Failure>> failure = std::nullopt;
    const char* limit = nullptr;
    while (failure.ok() && !failure->has_value() && !strategy.exhausted()) {
      limit = LimitReached(execution);
      if (limit != nullptr) break;
      const Ending ending = strategy.RunNext(execution, operations);
      ++report_.schedules;
      if (ending.kind == Ending::Kind::kPruned) continue;
      report_.operations += execution.history().size();
      if (options_.on_history) options_.on_history(execution.history());
      failure = judge.Assess(execution, ending);
      if (!sample_.has_value() ||
          (report_.schedules & (report_.schedules - 1)) == 0) {
        sample_ = {{}, ending.kind, execution.history(), execution.schedule()};
      }
    }
    report_.elapsed = std::chrono::steady_clock::now() - start_;
    if (failure.ok() && !failure->has_value() && sample_.has_value()) {
      absl::StatusOr<CheckResult> passed =
          Check(sample_->history, WithModelOf(target_, options_.check));
      if (!passed.ok()) return passed.status();
      sample_->result = *std::move(passed);
    }
    report_.accesses = execution.accesses_in_calls();
    report_.steps = execution.total_steps();
    report_.longest_call_steps = execution.longest_call();
    report_.waited = execution.anyone_waited();
    if (limit != nullptr) report_.bounds.emplace_back(limit);
    for (const std::string& bound : strategy.bounds()) {
      report_.bounds.push_back(bound);
    }
    report_.max_flips = strategy.max_flips();
    report_.complete = strategy.exhausted() && report_.bounds.empty();
    return failure;
  }

  const char* LimitReached(const Execution& execution) const {
    if (StopRequested()) return "interrupt";
    if (options_.schedules &&
        report_.schedules == ShareOf(options_.shard, *options_.schedules))
      return "schedules";
    if (report_.schedules == 0) return nullptr;
    if (!options_.schedules && !options_.duration) {
      const std::uint64_t scale = exhaustive_ ? 5 : 1;
      if (report_.schedules >= (target_.isolated ? 2'000 : 200'000) * scale)
        return "schedules";
      return execution.effort() >= 30'000'000 * scale ? "steps" : nullptr;
    }
    const bool late =
        options_.duration &&
        std::chrono::steady_clock::now() - start_ >= *options_.duration;
    return late ? "duration" : nullptr;
  }

  void Report(Failure failure) {
    if (options_.shrink && failure.result.verdict == Verdict::kViolation) {
      failure = Shrink(target_, options_, std::move(failure));
    }
    report_.result = std::move(failure.result);
    report_.history = std::move(failure.history);
    Value::Object& header = report_.history.header();
    header["object"] = target_.name;
    header["threads"] = failure.schedule.threads.size();
    header["seed"] = options_.seed;
    header["clock"] = "steps";
    header["schedule"] = failure.schedule.ToValue();
    if (options_.check.initial) header["initial"] = *options_.check.initial;
    if (failure.ending == Ending::Kind::kFault)
      header["fault"] = report_.result.reason;
    if (Ending{failure.ending}.hangs()) {
      report_.hang = HangName(failure.ending);
      header["hang"] = report_.hang;
    }
  }

  const Target& target_;
  const ExploreOptions& options_;
  const bool exhaustive_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  ExploreReport report_;
  std::optional<Failure> sample_;  // A late schedule, to show if none fails.
};

}  // namespace
}  // namespace internal

absl::StatusOr<ExploreReport> Explore(const Target& target,
                                      const ExploreOptions& options) try {
  return internal::Exploration(target, options).Run();
} catch (const std::exception& exception) {
  return absl::UnknownError(
      internal::Concat("the run ended in an exception: ", exception.what()));
}

}  // namespace plumbline
