// Looks for a container's order by mending one that is nearly right (draft.h).
// It only proves.
//
// It takes a call with a fault, and slides a call nearby to where the weighted
// faults are least, give or take some noise. A fault that stays gains weight,
// until mending it is worth making others (Morris's breakout method, 1993).

#ifndef PLUMBLINE_CHECKERS_TAILORED_REPAIR_H_
#define PLUMBLINE_CHECKERS_TAILORED_REPAIR_H_

#include <memory>
#include <span>

#include "plumbline/checkers/search/turns.h"
#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

// From an order that would be legal with no capacity, and that may lack the
// refused pushes. It uses just the pending calls that this does.
std::unique_ptr<Search> MakeRepairOf(const Uses& uses, Budget& budget,
                                     std::span<const OpIndex> unbounded_order);

// From the order of the calls' middles, with no pending pops. Each value must
// have been pushed often enough (counts.h).
std::unique_ptr<Search> MakeRepair(const Uses& uses, Budget& budget);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_REPAIR_H_
