// Why a history is not linearizable, for a person.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_EXPLAIN_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_EXPLAIN_H_

#include <chrono>
#include <string>
#include <vector>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/core.h"

namespace plumbline::internal {

inline constexpr std::chrono::duration<double> kExplainingTime{5};

// A call in an order, and what the model holds after it.
struct OrderStep {
  OpIndex op;  // In the whole history.
  std::string state;
};

struct Explanation {
  // For a hang or a broken invariant, which the calls alone do not show, it
  // holds the culprits, and `has_core` is false.
  Core core;
  bool has_core = false;

  // Of the core, if it is small: the longest order that works, and for each
  // call that could come next, what is wrong with it.
  std::vector<OrderStep> longest;
  std::string state;
  std::vector<OrderStep> illegal;

  // Of the whole history. False if that is not known.
  bool sequentially_consistent = false;
};

// `result` is a violation. The longest order, and the look for a sequentially
// consistent one, may each take a fifth of the time more.
Explanation Explain(const History& history, const CheckOptions& options,
                    const CheckResult& result,
                    std::chrono::duration<double> time_limit = kExplainingTime);

// The steps of a linearizable history's order, for which `wanted` is true.
std::vector<OrderStep> ReplayOrder(const History& history,
                                   const CheckOptions& options,
                                   std::span<const OpIndex> order,
                                   const std::vector<bool>& wanted);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_EXPLAIN_H_
