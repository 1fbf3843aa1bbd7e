// Runs a schedule that may no longer fit: one that has been edited, or whose
// memory orders have.

#ifndef PLUMBLINE_STRESS_EXPLORE_LOOSE_REPLAY_H_
#define PLUMBLINE_STRESS_EXPLORE_LOOSE_REPLAY_H_

#include <optional>
#include <tuple>

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/judge.h"

namespace plumbline::internal {

// Follows `plan` where it can, and then lets the threads finish: fairly if it
// is meant to hang, and else each in turn. Gives the violation, if any.
std::optional<Failure> ReplayLoosely(const Schedule& plan, bool hangs,
                                     const ExploreOptions& options,
                                     Execution& execution, Judge& judge);

struct LooseRun {
  auto Fields() { return std::tie(failure, fits, counts); }

  std::optional<Failure> failure{};
  bool fits = false;  // Whether it began with just the steps of the plan.
  ExecutionCounts counts{};
};

// The same in a job of its own, for the schedule of a saved failure.
absl::StatusOr<LooseRun> ReplayLooselyAt(const Venue& venue,
                                         const History& saved,
                                         const Schedule& plan,
                                         const ExploreOptions& options);

// Of the schedule that `execution` has just run.
std::optional<Failure> ViolationIn(Execution& execution, const Ending& ending,
                                   Judge& judge);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_LOOSE_REPLAY_H_
