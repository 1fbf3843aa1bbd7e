// The search of Wing and Gong (1993), with Lowe's memoization (2017).
//
// A call is *open* if it is not yet linearized and no other such call precedes
// it. The search linearizes an open call that the model accepts, and backtracks
// when there is none, on a stack of its own. It succeeds once every completed
// call is placed; pending ones may stay open for good. The memo's key is the
// state, how many calls have been opened, and the slots of those still open.
//
// Besides that for twins (problem.h), it takes two shortcuts, each of which
// keeps a linearization if there is one:
// - A completed read-only call that is legal now is taken, with no alternative.
//   In any linearization it can move here: nothing left precedes it, and it
//   changes no state either here or where it stood.
// - A pending call is not taken where it would leave the state as it is: any
//   linearization is still one without it.

#ifndef PLUMBLINE_CHECKERS_SEARCH_DEPTH_FIRST_H_
#define PLUMBLINE_CHECKERS_SEARCH_DEPTH_FIRST_H_

#include <memory>

#include "plumbline/checkers/search/problem.h"

namespace plumbline::internal {

std::unique_ptr<Search> MakeDepthFirstSearch(Problem& problem);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_DEPTH_FIRST_H_
