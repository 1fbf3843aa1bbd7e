#include "plumbline/stress/stress.h"

#include <algorithm>
#include <exception>
#include <future>
#include <limits>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "plumbline/core/text.h"
#include "plumbline/core/type_name.h"
#include "plumbline/stress/cross_check.h"
#include "plumbline/stress/delays.h"
#include "plumbline/stress/interrupter.h"
#include "plumbline/stress/round_gate.h"

namespace plumbline {
namespace internal {
namespace {

// Faults in how an object starts show in short rounds, and faults in reuse in
// long ones. This mix gives each scale a like share of the operations.
std::uint64_t DrawRoundLength(Random& random, std::uint64_t useful) {
  const double draw = random.Fraction();
  const std::uint64_t longest = draw < 0.94 ? 12 : draw < 0.998 ? 200 : 5000;
  return 1 + random.Below(std::clamp<std::uint64_t>(useful, 1, longest));
}

class ThreadDriver : public Driver {
 public:
  ThreadDriver(Delays& delays, std::uint64_t seed)
      : delays_(delays), choices_(seed) {}

  bool Choose(double probability) override {
    return choices_.Chance(probability);
  }
  void BeforeCall(std::string_view /*name*/,
                  std::span<const Value> /*args*/) override {
    delays_.MaybeDelay();
  }

 private:
  Delays& delays_;
  Random choices_;
};

absl::Status Validate(const StressOptions& options) {
  if (options.threads < 1 || options.threads > StressOptions::kMaxThreads) {
    return BadInput("the number of threads must be from 1 to ",
                    StressOptions::kMaxThreads, ", not ", options.threads);
  }
  if (options.operations == 0U || options.round_operations == 0U) {
    return BadInput("the number of operations must be at least 1");
  }
  if (options.duration.has_value() && !(options.duration->count() > 0)) {
    return BadInput("the duration must be more than 0");
  }
  return absl::OkStatus();
}

// Between rounds one thread at a time uses the members; during a round they are
// only read.
class StressRun {
 public:
  StressRun(const Target& target, const StressOptions& options)
      : target_(target),
        options_(options),
        check_(WithModelOf(target, options.check)),
        recorder_(check_.model.name(), options.threads,
                  options.clock ? *options.clock : Clock::Best()),
        gate_(options.threads, [this] { Guarded([this] { NextRound(); }); }),
        phase_gate_(options.threads, [] {}),
        random_(options.seed),
        operations_left_(options.operations.value_or(
            options.duration ? std::numeric_limits<std::uint64_t>::max()
                             : StressOptions::kDefaultOperations)) {}

  absl::StatusOr<StressReport> Run() {
    std::promise<bool> all_started;
    std::vector<std::jthread> threads;
    Guarded([&, started = all_started.get_future().share()] {
      for (int process = 0; process < options_.threads; ++process) {
        threads.emplace_back([this, process, started] {
          if (started.get()) Work(process);
        });
      }
    });
    all_started.set_value(error_.ok());
    threads.clear();
    if (!error_.ok()) return error_;
    report_.elapsed = Elapsed();
    return std::move(report_);
  }

 private:
  struct Round {
    Workload workload;
    std::uint64_t operations;
    Tempo tempo;
    std::uint64_t seed;
  };

  void Work(int process) {
    std::shared_ptr<void> set_up;
    if (target_.set_up_thread)
      Guarded([&] { set_up = target_.set_up_thread(); });
    for (gate_.Pass(); round_.has_value(); gate_.Pass()) {
      interrupter_.NoteCore(process);
      const Workload& workload = round_->workload;
      Random seeds(round_->seed + process);
      SeedCoins(seeds.Next());
      const auto run = [&](const auto& part, std::uint64_t operations,
                           Tempo tempo) {
        Delays delays(tempo, seeds.Next());
        const ScopedAccessHook hook(delays);
        ThreadDriver driver(delays, seeds.Next());
        Worker worker(process, operations, driver, &recorder_.log(process));
        Guarded([&] { part(worker); });
      };
      // Enough to take out all that can have been put in.
      const std::uint64_t alone =
          10'000 + options_.threads * round_->operations;
      if (workload.before) {
        if (process == 0) run(workload.before, alone, {});
        phase_gate_.Pass();
      }
      run(workload.run, round_->operations, round_->tempo);
      if (workload.after) {
        phase_gate_.Pass();
        if (process == 0) run(workload.after, 2 * alone, {});
      }
    }
  }

  // Leaves `round_` empty to end the run.
  void NextRound() {
    const bool ran = round_.has_value();
    // The object is gone by the end of this block, and before the next is made.
    if (const auto last = std::exchange(round_, std::nullopt);
        ran && error_.ok()) {
      error_ = CheckRound(last->workload);
    }
    if (!error_.ok() || (ran && Finished())) return;
    const std::uint64_t wanted = options_.round_operations.value_or(
        DrawRoundLength(random_, target_.useful_operations));
    const std::uint64_t operations =
        std::min({wanted, operations_left_, target_.max_operations});
    operations_left_ -= operations;
    round_ = Round{target_.fresh(options_.threads), operations,
                   Tempo::Draw(random_), random_.Next()};
  }

  absl::Status CheckRound(const Workload& workload) {
    History& history = report_.history = recorder_.TakeHistory();
    history.header().insert(target_.parameters.begin(),
                            target_.parameters.end());
    history.header()["object"] = target_.name;
    history.header()["threads"] = options_.threads;
    history.header()["seed"] = options_.seed;
    history.header()["round"] = ++report_.rounds;
    if (options_.check.initial.has_value()) {
      history.header()["initial"] = *options_.check.initial;
    }
    report_.operations += history.size();
    report_.overlapping += CountOverlapping(history);

    absl::StatusOr<CheckResult> result = Check(history, check_);
    absl::Status status = result.status();
    if (result.ok() && options_.cross_check) {
      status = CrossCheck(history, check_, *result);
    }
    // A history without a verdict is still handed over: it is the evidence.
    report_.result = status.ok()
                         ? *std::move(result)
                         : CheckResult{.reason = std::string(status.message())};
    if (workload.broken_invariant &&
        report_.result.verdict == Verdict::kLinearizable) {
      CheckInvariants(workload);
    }
    if (options_.on_history) {
      status.Update(options_.on_history(history, report_.result));
    }
    return status;
  }

  void CheckInvariants(const Workload& workload) {
    const auto broken = workload.broken_invariant(report_.history);
    if (!broken.has_value()) return;
    report_.history.header()["invariant"] = *broken;
    report_.result.verdict = Verdict::kViolation;
    report_.result.order.clear();
    report_.result.calls_at_fault = false;
    report_.result.reason = BrokenInvariantReason(*broken);
  }

  bool Finished() const {
    return report_.result.verdict != Verdict::kLinearizable ||
           operations_left_ == 0 ||
           (options_.duration && Elapsed() >= *options_.duration);
  }

  std::chrono::duration<double> Elapsed() const {
    return std::chrono::steady_clock::now() - start_;
  }

  // An exception must not keep a thread from the gate, where the others wait.
  template <typename Body>
  void Guarded(const Body& body) {
    try {
      body();
    } catch (const std::exception& exception) {
      Fail(exception.what());
    } catch (...) {
      Fail(CaughtTypeName());
    }
  }

  void Fail(const std::string& what) {
    const std::lock_guard lock(error_mutex_);
    error_.Update(
        absl::UnknownError(Concat("the run ended in an exception: ", what)));
  }

  const Target& target_;
  const StressOptions& options_;
  const CheckOptions check_;
  Recorder recorder_;
  RoundGate gate_;
  RoundGate phase_gate_;  // Around what thread 0 does alone.
  Interrupter interrupter_{options_.threads};
  Random random_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  std::uint64_t operations_left_;
  std::optional<Round> round_;
  StressReport report_;
  std::mutex error_mutex_;
  absl::Status error_;
};

}  // namespace
}  // namespace internal

absl::StatusOr<StressReport> Stress(const Target& target,
                                    const StressOptions& options) {
  if (absl::Status valid = internal::Validate(options); !valid.ok()) {
    return valid;
  }
  return internal::StressRun(target, options).Run();
}

}  // namespace plumbline
