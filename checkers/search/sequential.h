// Decides sequential consistency (Lamport, 1979): whether some legal order of
// the calls keeps each process's own, whatever their times.
//
// A call must follow those of its process that precede it. So, as for
// linearizability, equal stamps order nothing, a pending call holds up no
// other, and a linearizable history is sequentially consistent.
//
// The condition is not local, so all keys are searched together. The search is
// depth first, the earliest return first, and remembers its dead ends. It takes
// the two shortcuts of depth_first.h, which do not rest on time. It is
// exponential at worst, in the length of the history and not just its overlap.

#ifndef PLUMBLINE_CHECKERS_SEARCH_SEQUENTIAL_H_
#define PLUMBLINE_CHECKERS_SEARCH_SEQUENTIAL_H_

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

CheckResult SearchSequentially(const BoundHistory& history, Budget& budget);

// Whether each call's process is just its line, as from a format that names
// none. Every order then keeps each process's own.
bool LacksProcesses(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_SEQUENTIAL_H_
