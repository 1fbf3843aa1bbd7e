#include "plumbline/stress/threads/isolation.h"

#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <exception>
#include <optional>
#include <string>
#include <utility>

#include "plumbline/checkers/wire.h"
#include "plumbline/core/base/child.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/threads/halt.h"
#include "plumbline/stress/threads/lifeguard.h"
#include "plumbline/stress/threads/watchdog.h"

namespace plumbline::internal {
namespace {

// A round's history and result, or the last message with the whole report.
struct RunNews {
  auto Fields() {
    return std::tie(is_last, error, report.history, report.result,
                    report.rounds, report.operations, report.overlapping,
                    report.elapsed);
  }

  bool is_last = false;
  absl::Status error{};
  StressReport report{};
};

template <typename Body>
absl::StatusOr<StressReport> ReportOrException(const Body& body) try {
  return body();
} catch (const std::exception& exception) {
  return EndedInAnException(exception.what());
} catch (...) {
  return EndedInAnException(CaughtTypeName());
}

// The child's whole life.
[[noreturn]] void RunAndSend(StressOptions options, JournalledRun run,
                             Journal& journal, Outbox outbox) {
  Lifeguard::CatchEveryExit();
  const bool wants_all = options.on_history != nullptr;
  options.on_history = [&](const History& history, const CheckResult& result) {
    if (wants_all || result.verdict == Verdict::kViolation)
      outbox.Send(Pack(RunNews{.report = {history, result}}));
    return absl::OkStatus();
  };
  absl::StatusOr<StressReport> report =
      ReportOrException([&] { return run(options, journal); });
  RunNews last = {.is_last = true, .error = report.status()};
  if (report.ok()) last.report = *std::move(report);
  outbox.Send(Pack(last));
  std::fflush(nullptr);
  // Here ThreadSanitizer changes the status, if it has seen a race.
  _exit(0);
}

// Without reaping it. Its pipe stays open for as long as any fork of it lives.
bool HasEnded(const Child& child) {
  siginfo_t info{};
  return waitid(P_PID, child.id(), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

class IsolatedRun {
 public:
  IsolatedRun(const StressOptions& options, const Value::Object& header)
      : options_(options), header_(header) {}

  absl::StatusOr<StressReport> Run(JournalledRun run) {
    absl::StatusOr<Child> child = Child::Start(
        [&](Outbox outbox) { RunAndSend(options_, run, journal_, outbox); });
    if (!child.ok()) return child.status();
    if (absl::Status heard = Listen(*child); !heard.ok()) return heard;
    if (frozen_) kill(child->id(), SIGKILL);
    const int end = child->Reap();
    if (!last_.has_value()) return ReportOnDeath(end);
    if (!last_->error.ok()) return last_->error;
    if (end != 0 && last_->report.result.verdict == Verdict::kLinearizable) {
      return absl::InternalError(
          Concat("the run passed, but then its process ", DescribeEnd(end),
                 "; see standard error for a sanitizer's report"));
    }
    return std::move(last_->report);
  }

 private:
  // Until the child ends or freezes, or on_history gives an error.
  absl::Status Listen(Child& child) {
    const auto period =
        std::chrono::ceil<std::chrono::milliseconds>(watcher_dog_.period());
    while (!frozen_) {
      if (StopRequested()) journal_.state().stop = true;
      const bool ended = HasEnded(child);
      if (Child::Ready(std::array{&child}, period).empty()) {
        if (ended) break;
        frozen_ = LooksFrozen();
        continue;
      }
      const std::optional<std::string> message = child.Receive();
      if (!message.has_value()) break;
      if (absl::Status taken = Take(*message); !taken.ok()) return taken;
    }
    return absl::OkStatus();
  }

  absl::Status Take(const std::string& message) {
    RunNews news;
    Unpack(message, news);
    if (news.is_last) {
      last_ = std::move(news);
      return absl::OkStatus();
    }
    const StressReport& round = news.report;
    if (round.result.verdict == Verdict::kViolation)
      violation_ = round.result.reason;
    return options_.on_history
               ? options_.on_history(round.history, round.result)
               : absl::OkStatus();
  }

  // The child finds the object's hangs itself. This is for when its watching
  // thread stands still too, or a check runs far beyond its time limit, as on a
  // damaged heap.
  bool LooksFrozen() {
    const Journal::State& state = journal_.state();
    if (const std::uint64_t looks = state.looks;
        std::exchange(looks_seen_, looks) != looks)
      watcher_dog_.Beat(0);
    if (const std::uint64_t round = state.round;
        std::exchange(round_seen_, round) != round)
      check_dog_.Beat(0);
    return watcher_dog_.Look(false) ||
           check_dog_.Look(RunsTheObject(state.phase) ||
                           !options_.check.timeout);
  }

  absl::StatusOr<StressReport> ReportOnDeath(int end) const {
    const Journal::State& state = journal_.state();
    Halt halt = {state.phase, std::string(state.cause.data(), state.cause_size),
                 state.hangs, violation_};
    if (state.code != absl::StatusCode::kOk)
      return absl::Status(state.code, halt.cause);
    if (halt.cause.empty()) {
      halt.hangs = frozen_;
      halt.cause = frozen_ ? "hang: the run's whole process stands still"
                           : "crash: the run's process " + DescribeEnd(end);
    }
    if (!state.started)
      return absl::InternalError(halt.cause + ", before its threads started");
    return ReportOnHalt(halt,
                        {journal_.Recover(header_),
                         {.model = std::string(options_.check.model.name())},
                         state.rounds,
                         state.operations,
                         state.overlapping,
                         std::chrono::steady_clock::now() - start_},
                        options_);
  }

  const StressOptions& options_;
  const Value::Object& header_;
  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  Journal journal_{options_.threads, *options_.clock};
  std::optional<RunNews> last_;
  std::string violation_;

  const Watchdog::Seconds patience_ =
      options_.hang_timeout + std::chrono::seconds(3);
  Watchdog watcher_dog_{1, patience_};
  // A cross-check makes two.
  Watchdog check_dog_{
      1, patience_ + 2 * options_.check.timeout.value_or(patience_)};
  std::uint64_t looks_seen_ = 0;
  std::uint64_t round_seen_ = 0;
  bool frozen_ = false;
};

}  // namespace

absl::StatusOr<StressReport> StressInAChild(const StressOptions& options,
                                            const Value::Object& header,
                                            JournalledRun run) {
  return ReportOrException(
      [&] { return IsolatedRun(options, header).Run(run); });
}

}  // namespace plumbline::internal
