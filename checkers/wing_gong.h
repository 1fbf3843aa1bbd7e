// The search of Wing and Gong (1993), with Lowe's memoization (2017). Decides a
// history of any model, in time exponential in its concurrency at worst.
//
// A call is *open* if it is not yet linearized and no other such call precedes
// it. The search linearizes an open call that the model accepts, and backtracks
// when there is none, on a stack of its own. It succeeds once every completed
// call is placed; pending ones may stay open for good.
//
// The open calls all overlap one instant. So with each call given a slot that
// no overlapping call has, the set of linearized calls is told by how many have
// been opened and a bit for each slot. That and the state are the memo's key.
//
// Two shortcuts, each of which keeps a linearization if there is one:
// - A completed read-only call that is legal now is taken, with no alternative.
//   In any linearization it can move here: nothing left precedes it, and it
//   changes no state either here or where it stood.
// - A pending call is not taken where it would leave the state as it is: any
//   linearization is still one without it.

#ifndef PLUMBLINE_CHECKERS_WING_GONG_H_
#define PLUMBLINE_CHECKERS_WING_GONG_H_

#include <span>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// Checks `operations`, which are one object's and in order of call.
CheckResult SearchWingGong(const BoundHistory& history,
                           std::span<const OpIndex> operations, Budget& budget);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_WING_GONG_H_
