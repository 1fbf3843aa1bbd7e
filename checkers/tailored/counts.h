// Refutes a container's history by counting, in O(n log n) time and whatever
// the order in which items leave.
//
// At any moment a value is in at least as often as its pushes that have
// returned, less its pops that have started, and at most as often as its pushes
// that have started, less its pops that have returned.

#ifndef PLUMBLINE_CHECKERS_TAILORED_COUNTS_H_
#define PLUMBLINE_CHECKERS_TAILORED_COUNTS_H_

#include <optional>

#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

std::optional<CheckResult> RefuteByCounts(const Uses& uses);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_COUNTS_H_
