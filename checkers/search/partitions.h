// Searches each key's operations by themselves, on all cores.
//
// Linearizability is local (Herlihy and Wing, Theorem 1): a history of
// independent objects is linearizable exactly when each object's part is.

#ifndef PLUMBLINE_CHECKERS_SEARCH_PARTITIONS_H_
#define PLUMBLINE_CHECKERS_SEARCH_PARTITIONS_H_

#include <functional>
#include <span>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// A model without keys has one part. A violation in any part decides the whole,
// even if another is undecided. The engine is any that a part names.
using PartSearch = std::function<CheckResult(std::span<const OpIndex> part)>;
CheckResult SearchPartitions(const BoundHistory& history, Budget& budget,
                             const PartSearch& search);

// With the general search.
CheckResult SearchPartitions(const BoundHistory& history, Budget& budget);

// One order for the whole, from one for each of its objects.
std::vector<OpIndex> MergeOrders(const History& history,
                                 const std::vector<CheckResult>& results);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_PARTITIONS_H_
