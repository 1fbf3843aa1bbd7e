// Runs a saved history again.

#ifndef PLUMBLINE_STRESS_EXPLORE_REPLAY_H_
#define PLUMBLINE_STRESS_EXPLORE_REPLAY_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/traced_step.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

struct ReplayOptions {
  // Runs `on_break` on the thread's own stack, before this step's access.
  std::uint64_t break_at = 0;
  std::function<void()> on_break{};

  bool quiet = false;  // What isolated code prints is dropped.
  bool lists_unseen_code = false;
  std::span<const Schedule> also_in{};  // Of as many threads.
};

struct Replayed {
  auto Fields() {
    return std::tie(history, result, interleaving, steps, unseen,
                    hidden_atomics);
  }

  History history;
  CheckResult result;
  std::vector<std::string> interleaving{};
  std::vector<TracedStep> steps{};
  std::vector<std::string> unseen{};          // See Host::WatchUnseenCode.
  std::vector<std::string> hidden_atomics{};  // That left it undecided.
};

// Follows `schedule` exactly. If `saved` is given, the outcome must be that
// history, and any hang that its header names. Fails with kFailedPrecondition,
// naming the step, where the code does something else.
absl::StatusOr<Replayed> ReplayAt(Venue venue, const Schedule& schedule,
                                  const History* saved,
                                  const ReplayOptions& options = {});

// The same for code on registers.
absl::StatusOr<Replayed> Replay(const Target& target, const Schedule& schedule,
                                const History* saved,
                                const ReplayOptions& options = {});

struct ScheduleSearch {
  std::optional<Schedule> found;
  // If none was found: whether there is none, or only none within the limits.
  bool complete = false;
  std::uint64_t schedules = 0;
  // How many of the history's calls were to be matched.
  std::size_t operations = 0;
};

// For a history from real threads: looks for a schedule in which the threads
// make the same calls, in an order that its stamps allow, with the same
// results. A violation is matched only up to the first return that shows it.
absl::StatusOr<ScheduleSearch> FindSchedule(
    const Target& target, int threads, const History& history,
    std::chrono::duration<double> timeout);

// The one in its header.
absl::StatusOr<Schedule> ScheduleIn(const History& saved);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_REPLAY_H_
