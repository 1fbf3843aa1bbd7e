#include "plumbline/stress/stress.h"

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <future>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/core/waiting.h"
#include "plumbline/stress/shard_input.h"
#include "plumbline/stress/threads/black_box.h"
#include "plumbline/stress/threads/cross_check.h"
#include "plumbline/stress/threads/delays.h"
#include "plumbline/stress/threads/halt.h"
#include "plumbline/stress/threads/interrupter.h"
#include "plumbline/stress/threads/isolation.h"
#include "plumbline/stress/threads/journal.h"
#include "plumbline/stress/threads/lifeguard.h"
#include "plumbline/stress/threads/round_gate.h"
#include "plumbline/stress/threads/round_plan.h"
#include "plumbline/stress/threads/thread_driver.h"
#include "plumbline/stress/threads/watchdog.h"

namespace plumbline {
namespace internal {
namespace {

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
  if (!(options.hang_timeout >= std::chrono::milliseconds(1)))
    return BadInput("the hang timeout must be at least 1 ms");
  return CheckShard(options.shard);
}

// Once the options count the spare one.
int CallersOf(const Target& target, const StressOptions& options) {
  return options.threads - (target.has_spare_caller ? 1 : 0);
}

Value::Object HeaderOf(const Target& target, const StressOptions& options,
                       const Spec& model, const Clock& clock) {
  Value::Object header = {
      {"model", model.name()}, {"clock", clock.name()},
      {"object", target.name}, {"threads", CallersOf(target, options)},
      {"seed", options.seed},  {"round", 0}};
  if (options.check.initial.has_value())
    header["initial"] = *options.check.initial;
  header.insert(target.parameters.begin(), target.parameters.end());
  return header;
}

// A parked worker may hold it, and no report could then be printed.
bool IsLocked(std::FILE* stream) {
  if (ftrylockfile(stream) != 0) return true;
  funlockfile(stream);
  return false;
}

// Between rounds one thread at a time uses the members; during a round they are
// only read. The calling thread watches.
class StressRun {
 public:
  // With a `journal`, it is alone in its process, which a halt ends.
  StressRun(const Target& target, const StressOptions& options,
            Journal* journal = nullptr)
      : target_(target), options_(options), journal_(journal) {}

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
    const bool started = error_.ok();
    if (journal_ != nullptr) journal_->state().started = true;
    all_started.set_value(started);
    if (started && !AwaitWorkers()) {
      absl::StatusOr<StressReport> rescued = Rescue();
      for (std::jthread& thread : threads) thread.detach();
      return rescued;
    }
    threads.clear();
    if (!error_.ok()) return error_;
    report_.elapsed = Elapsed();
    return std::move(report_);
  }

  // If so, they may still point into this run, which must then stay.
  bool has_parked_workers() const { return has_parked_workers_; }

 private:
  void Work(int process) {
    lifeguard_.Watch(process);
    if (options_.pin) Guarded([&] { Pin(process); });
    std::shared_ptr<void> set_up;
    if (target_.set_up_thread)
      Guarded([&] { set_up = target_.set_up_thread(); });
    for (gate_.Pass(); round_.has_value(); gate_.Pass()) {
      interrupter_.NoteCore(process);
      Random seeds(round_->seed + process);
      SeedCoins(seeds.Next());
      // Enough to take out all that can have been put in.
      const std::uint64_t alone =
          10'000 + options_.threads * round_->operations;
      if (workload_.before) {
        if (process == 0) Play(workload_.before, process, alone, {}, seeds);
        phase_gate_.Pass();
      }
      Play(workload_.run, process, round_->operations, round_->tempo, seeds);
      if (room_ != nullptr) room_->Leave(process);
      if (workload_.after) {
        phase_gate_.Pass();
        if (process == 0) Play(workload_.after, process, 2 * alone, {}, seeds);
      }
    }
  }

  // Shards on one machine start at different cores.
  void Pin(int process) const {
    const std::size_t place =
        (options_.shard.index - 1) * options_.threads + process;
    if (cores_.empty() || !PinToCore(cores_[place % cores_.size()]))
      throw std::runtime_error("the system will not pin a thread to a core");
  }

  void Play(const std::function<void(Worker&)>& part, int process,
            std::uint64_t operations, Tempo tempo, Random& seeds) {
    lifeguard_.ParkIfHalted();
    if (has_thrown_.load(std::memory_order_relaxed)) return;
    Delays delays(tempo, seeds.Next());
    const ScopedAccessHook hook(delays);
    ThreadLog& log = recorder_.log(process);
    ThreadDriver driver(
        {watchdog_, lifeguard_, journal_, room_.get(), has_thrown_}, delays,
        seeds.Next(), process, log);
    Worker worker(process, operations, driver, &log);
    Guarded([&] { part(worker); }, &log);
    driver.NoteProgress();
    lifeguard_.ParkIfHalted();
  }

  void BetweenRounds() {
    Guarded([this] { NextRound(); });
    if (!round_.has_value()) Enter(RunPhase::kLeaving);
  }

  // Leaves `round_` empty to end the run.
  void NextRound() {
    const bool ran = std::exchange(round_, std::nullopt).has_value();
    // The object is gone by the end of this block, and before the next is made.
    if (const Workload last = std::exchange(workload_, {}); ran) {
      if (error_.ok()) error_ = CheckRound(last);
      Enter(RunPhase::kDestroying);
    }
    if (!error_.ok() ||
        (ran && report_.result.verdict != Verdict::kLinearizable))
      return;
    const std::optional<Round> next = plan_.Next();
    if (!next.has_value() && !ran)
      error_ = CheckHistory();  // A shard may get none.
    if (!next.has_value() ||
        (ran && options_.duration && Elapsed() >= *options_.duration))
      return;
    if (StopRequested()) return Interrupt(report_, check_.model.name());
    header_["round"] = next->number;
    if (journal_ != nullptr) journal_->BeginRound(next->number);
    Enter(RunPhase::kRound);
    workload_ = target_.fresh(CallersOf(target_, options_));
    if (room_ != nullptr) room_->BeginRound();
    round_ = next;
  }

  absl::Status CheckHistory() {
    Enter(RunPhase::kCollecting);
    History& history = report_.history = recorder_.TakeHistory();
    history.header().insert(header_.begin(), header_.end());
    Enter(RunPhase::kChecking);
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
    return status;
  }

  absl::Status CheckRound(const Workload& workload) {
    ++report_.rounds;
    absl::Status status = CheckHistory();
    Enter(RunPhase::kJudging);
    if (has_thrown_) {
      std::string reason = thrown_;
      AppendCircumstances(RunPhase::kRound, report_.history, reason);
      Blame(report_, "fault", reason, reason);
    } else if (workload.broken_invariant &&
               report_.result.verdict == Verdict::kLinearizable) {
      if (const auto broken = workload.broken_invariant(report_.history))
        Blame(report_, "invariant", *broken, BrokenInvariantReason(*broken));
    }
    Enter(RunPhase::kChecking);
    if (options_.on_history)
      status.Update(options_.on_history(report_.history, report_.result));
    return status;
  }

  void Enter(RunPhase phase) {
    black_box_.Enter(phase);
    if (journal_ != nullptr) journal_->Enter(phase, report_);
  }

  // False if they will not end by themselves.
  bool AwaitWorkers() {
    // After an exception or Ctrl-C, a round has this long to end.
    std::chrono::nanoseconds grace = std::chrono::milliseconds(500);
    while (!lifeguard_.Wait(watchdog_.period())) {
      if (journal_ != nullptr) journal_->KeepInTouch();
      const bool excused = !RunsTheObject(black_box_.phase()) ||
                           (room_ != nullptr && room_->is_checking());
      if (!excused && (has_thrown_ || StopRequested()))
        grace -= watchdog_.period();
      if (watchdog_.Look(excused) || grace.count() < 0) return false;
    }
    return lifeguard_.fatality() == nullptr;
  }

  void AppendCause(std::string& reason) const {
    if (const Fatality* fatality = lifeguard_.fatality()) {
      fatality->AppendTo(reason);
    } else if (has_thrown_) {
      reason += thrown_;
    } else {
      absl::StrAppend(&reason, "hang: no call began or returned for ",
                      options_.hang_timeout.count(), " s");
    }
  }

  // It frees nothing that a worker made, whose heap may be damaged or locked.
  absl::StatusOr<StressReport> Rescue() {
    has_parked_workers_ = true;
    lifeguard_.HaltWorkers();
    const Unwatched unwatched;
    if (journal_ != nullptr || IsLocked(stdout) || IsLocked(stderr))
      std::_Exit(LastResort(
          [this](std::string& reason) { AppendCause(reason); }, Hangs()));
    // Amid calls, others may have been halted inside the allocator.
    if (const Fatality* fatality = lifeguard_.fatality();
        fatality != nullptr && fatality->signal == SIGABRT &&
        RunsADestructor(black_box_.phase()))
      lifeguard_.ReopenHeap();
    absl::StatusOr<StressReport> report = ReportOnHaltedRun();
    interrupter_.Stop();
    lifeguard_.Dismiss();
    return report;
  }

  absl::StatusOr<StressReport> ReportOnHaltedRun() const {
    if (!error_.ok()) return error_;
    Halt halt = {black_box_.phase(), "", Hangs()};
    AppendCause(halt.cause);
    if (halt.phase >= RunPhase::kJudging &&
        report_.result.verdict == Verdict::kViolation)
      halt.violation = report_.result.reason;
    return ReportOnHalt(halt,
                        {black_box_.Recover(),
                         {.model = std::string(check_.model.name())},
                         report_.rounds,
                         report_.operations,
                         report_.overlapping,
                         Elapsed()},
                        options_);
  }

  bool Hangs() const {
    return lifeguard_.fatality() == nullptr && !has_thrown_;
  }

  int LastResort(absl::FunctionRef<void(std::string&)> append_cause,
                 bool hangs) {
    if (journal_ == nullptr) {
      black_box_.SaveAndTell(append_cause);
    } else {
      journal_->NoteHalt(append_cause, hangs, error_);
      if (black_box_.phase() == RunPhase::kRound)
        journal_->NoteLastReturns(recorder_);
    }
    return RunsTheObject(black_box_.phase()) ? 1 : 2;
  }

  std::chrono::duration<double> Elapsed() const {
    return std::chrono::steady_clock::now() - start_;
  }

  // An exception must not keep a thread from the gate, where the others wait.
  // One out of a call in `log` is the object's fault, and any other the test's.
  template <typename Body>
  void Guarded(const Body& body, const ThreadLog* log = nullptr) {
    try {
      body();
    } catch (const std::bad_alloc& exception) {
      Fail(exception.what(), false);
    } catch (const std::exception& exception) {
      Fail(exception.what(),
           log != nullptr && LogReader(*log).EndsInAnOpenCall());
    } catch (...) {
      Fail(CaughtTypeName(),
           log != nullptr && LogReader(*log).EndsInAnOpenCall());
    }
  }

  void Fail(const std::string& what, bool in_a_call) {
    const std::lock_guard lock(error_mutex_);
    if (!in_a_call) {
      error_.Update(EndedInAnException(what));
    } else if (!has_thrown_) {
      thrown_ = Printable("exception: " + what);
      has_thrown_ = true;
    }
  }

  const Target& target_;
  const StressOptions& options_;
  Journal* const journal_;
  const CheckOptions check_ = options_.check;
  const Clock clock_ = options_.clock ? *options_.clock : Clock::Best();
  const std::vector<int> cores_ = AllowedCores();
  Value::Object header_ = HeaderOf(target_, options_, check_.model, clock_);
  Recorder recorder_{check_.model.name(), options_.threads, clock_};
  RoundGate gate_{options_.threads, [this] { BetweenRounds(); }};
  RoundGate phase_gate_{options_.threads,
                        [] {}};  // Around what thread 0 does alone.
  Interrupter interrupter_{options_.threads};
  RoundPlan plan_{target_, options_};
  const std::unique_ptr<WaitingRoom> room_ =
      HasWaitingCalls(header_)
          ? std::make_unique<WaitingRoom>(options_.threads, header_, check_)
          : nullptr;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  std::optional<Round> round_;
  Workload workload_;
  StressReport report_;

  std::mutex error_mutex_;
  absl::Status error_;
  std::string thrown_;
  std::atomic<bool> has_thrown_ = false;

  Watchdog watchdog_{options_.threads, options_.hang_timeout};
  BlackBox black_box_{recorder_, options_.threads, header_, report_.history,
                      options_.out};
  Lifeguard lifeguard_{
      options_.threads, [this](const Fatality& fatality) {
        return LastResort(
            [&](std::string& reason) { fatality.AppendTo(reason); },
            /*hangs=*/false);
      }};
  bool has_parked_workers_ = false;
};

absl::StatusOr<StressReport> StressIsolated(const Target& target,
                                            StressOptions options) {
  if (!options.clock.has_value()) options.clock = Clock::Best();
  return StressInAChild(
      options, HeaderOf(target, options, options.check.model, *options.clock),
      [&](const StressOptions& in_child, Journal& journal) {
        return StressRun(target, in_child, &journal).Run();
      });
}

}  // namespace
}  // namespace internal

absl::StatusOr<StressReport> Stress(const Target& target,
                                    const StressOptions& options) {
  if (absl::Status valid = internal::Validate(options); !valid.ok()) {
    return valid;
  }
  StressOptions full = options;
  full.check = internal::WithModelOf(target, options.check);
  if (target.has_spare_caller) ++full.threads;
  if (options.isolate) return internal::StressIsolated(target, full);
  const auto free_if_safe = [](internal::StressRun* run) {
    if (!run->has_parked_workers()) delete run;
  };
  const std::unique_ptr<internal::StressRun, decltype(free_if_safe)> run(
      new internal::StressRun(target, full));
  return run->Run();
}

}  // namespace plumbline
