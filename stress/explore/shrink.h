// Makes a failure smaller: fewer threads, then operations, then stale reads
// and other liberties, then switches.
//
// It searches smaller scenarios afresh, and then edits the schedule. Every
// candidate is run and checked, so what comes out is a real failure of the same
// kind. The effort is bounded in steps, so it is small and not always least.

#ifndef PLUMBLINE_STRESS_EXPLORE_SHRINK_H_
#define PLUMBLINE_STRESS_EXPLORE_SHRINK_H_

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/judge.h"

namespace plumbline::internal {

Failure Shrink(const Venue& venue, const ExploreOptions& options,
               Failure failure);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SHRINK_H_
