// Decides a history of any model, in time exponential in its concurrency at
// worst.
//
// The depth-first search of Wing and Gong (depth_first.h) is the quickest to
// find an order, and goes first. If it does not finish soon, it takes turns
// with the frontier search (frontier.h), which is the quickest to show that
// there is none.

#ifndef PLUMBLINE_CHECKERS_SEARCH_WING_GONG_H_
#define PLUMBLINE_CHECKERS_SEARCH_WING_GONG_H_

#include <memory>
#include <span>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/search/turns.h"

namespace plumbline::internal {

// Checks `operations`, which are one object's and in order of call.
std::unique_ptr<Search> MakeWingGong(const BoundHistory& history,
                                     std::span<const OpIndex> operations,
                                     Budget& budget);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_WING_GONG_H_
