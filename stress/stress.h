// Runs an object on real threads, round after round, and checks every history.
//
//   absl::StatusOr<StressReport> report = Stress(target, {.threads = 4});
//
// A crash, a hang, or an exception out of a call is a violation, with the calls
// in flight pending. After the first two, the run's threads stay parked and its
// object is never destroyed, unless StressOptions::isolate is set.

#ifndef PLUMBLINE_STRESS_STRESS_H_
#define PLUMBLINE_STRESS_STRESS_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "plumbline/checkers/check.h"
#include "plumbline/core/clock.h"
#include "plumbline/core/history.h"
#include "plumbline/stress/shard.h"
#include "plumbline/stress/target.h"

namespace plumbline {

struct StressOptions {
  static constexpr int kMaxThreads = 1024;
  static constexpr std::uint64_t kDefaultOperations = 100'000;

  int threads = 4;

  // The run ends at whichever it reaches first: each thread has made this many
  // calls over all rounds, or this time has passed. With neither, it makes
  // kDefaultOperations.
  std::optional<std::uint64_t> operations{};
  std::optional<std::chrono::duration<double>> duration{};

  // Each thread's calls in a round. By default most rounds are short and a few
  // are long.
  std::optional<std::uint64_t> round_operations{};

  // Fixes the rounds, workloads, coins and delays, but not how the system
  // schedules the threads.
  std::uint64_t seed = 1;

  // It makes only this share of those rounds.
  Shard shard{};

  // Whether each thread keeps to one of the cores that are allowed.
  bool pin = false;

  // It is a hang if no call begins or returns for this long.
  std::chrono::duration<double> hang_timeout = std::chrono::seconds(10);

  // Where the process cannot go on, as after a sanitizer's abort, the history
  // is saved in this folder and the process exits with 1. Not with `isolate`.
  std::string out = "plumbline-out";

  std::optional<Clock> clock{};  // Clock::Best() by default.
  CheckOptions check{};

  // Checks each history with both engines, and fails if their verdicts differ.
  bool cross_check = false;

  // Sees each history after its check, on any thread but one at a time. An
  // error ends the run with that error.
  std::function<absl::Status(const History&, const CheckResult&)> on_history{};

  // Whether the run is in a forked process, so that nothing that the object
  // does can end or harm this one. What it does to captured variables is then
  // lost. `on_history` still runs here, on the calling thread.
  bool isolate = false;
};

struct StressReport {
  // Of the last round; the run stops at the first that is not linearizable.
  History history;
  CheckResult result;

  std::uint64_t rounds = 0;
  std::uint64_t operations = 0;
  // Those in progress together with another. If none, nothing was tested.
  std::uint64_t overlapping = 0;
  std::chrono::duration<double> elapsed{};
};

absl::StatusOr<StressReport> Stress(const Target& target,
                                    const StressOptions& options = {});

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_STRESS_H_
