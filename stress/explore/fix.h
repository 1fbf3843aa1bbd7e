// Says which memory orders to change so that a failing test passes, having run
// the test with them.

#ifndef PLUMBLINE_STRESS_EXPLORE_FIX_H_
#define PLUMBLINE_STRESS_EXPLORE_FIX_H_

#include <cstdint>
#include <string>
#include <vector>

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/judge.h"

namespace plumbline::internal {

// A sentence or three, or nothing if it has nothing to say. The search of
// `options` met a violation after `schedules`; `failures` are forms of that.
// It adds to `places` the whole paths of the lines that it may name.
std::string SuggestFix(const Venue& venue, const ExploreOptions& options,
                       std::uint64_t operations_each, std::uint64_t schedules,
                       std::vector<Failure> failures,
                       std::vector<std::string>& places);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_FIX_H_
