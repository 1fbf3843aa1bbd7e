// The oracle of the checkers' tests: it tries every order, with no memo and no
// shortcut, and spells out the models again so as to share no fault with them.

#ifndef PLUMBLINE_CHECKERS_TESTING_BRUTE_FORCE_H_
#define PLUMBLINE_CHECKERS_TESTING_BRUTE_FORCE_H_

#include <span>
#include <vector>

#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// What an operation returns, and what the object then holds.
struct Reply {
  Value result;
  Value next;
};

// All that `op` may do while the object, or its key, holds `cell`. That is at
// first the header's "initial", or null. `args` are without any key.
std::vector<Reply> Replies(const History& history, const Operation& op,
                           std::span<const Value> args, const Value& cell);

// For short histories. A counter, bank or multi-register needs an "initial". If
// `keyed`, the first argument of each operation names one of many objects.
Verdict BruteForce(const History& history, bool keyed = false,
                   Consistency consistency = Consistency::kLinearizable);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TESTING_BRUTE_FORCE_H_
