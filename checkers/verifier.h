// Checks an order that an engine offers as proof.
//
// It shares no logic with the engines and trusts none of a model's hints, so a
// wrong `linearizable` needs a fault here or in the model's step as well.

#ifndef PLUMBLINE_CHECKERS_VERIFIER_H_
#define PLUMBLINE_CHECKERS_VERIFIER_H_

#include <span>

#include "absl/status/status.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// OK if `order` holds each completed operation once and each pending one at
// most once, respects real time, and is legal in the model. For kSequential, it
// need respect time only within each process.
absl::Status VerifyOrder(const BoundHistory& history,
                         std::span<const OpIndex> order,
                         Consistency consistency = Consistency::kLinearizable);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_VERIFIER_H_
