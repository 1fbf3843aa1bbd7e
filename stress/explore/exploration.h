// Explore, with what only Plumbline's own callers give it and get back.

#ifndef PLUMBLINE_STRESS_EXPLORE_EXPLORATION_H_
#define PLUMBLINE_STRESS_EXPLORE_EXPLORATION_H_

#include <atomic>
#include <cstdint>
#include <optional>

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/explore/replay.h"

namespace plumbline::internal {

struct Explored {
  ExploreReport report;
  // Of a failure in instrumented code, which is run again in a fresh process
  // before it is believed.
  std::optional<Replayed> replayed;
  // The most threads that the code had started, at a time, in one schedule.
  int own_threads = 0;
  // See SearchTally.
  std::uint64_t judged = 0;
  std::uint64_t left_waiting = 0;
  OrderSites sites{};
  bool cut_short = false;  // By a limit on the whole search.
  Coverage coverage{};
};

// It searches, shrinks, confirms, and puts any fix in the history's header.
// `progress` counts the schedules as they go.
absl::StatusOr<Explored> ExploreAt(
    Venue venue, const ExploreOptions& options,
    std::atomic<std::uint64_t>* progress = nullptr);

struct Revisited {
  bool fits = false;  // Whether the code took just the saved steps.
  std::optional<Explored> failure{};
};

// Runs the schedule of a saved failure as far as it still fits, and then to an
// end. It reports a violation as ExploreAt does.
absl::StatusOr<Revisited> RevisitAt(Venue venue, const ExploreOptions& options,
                                    const History& saved,
                                    const Schedule& schedule);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_EXPLORATION_H_
