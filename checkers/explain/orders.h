// Follows every order of a small history of one key, as far as each works.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_ORDERS_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_ORDERS_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/search/state_table.h"

namespace plumbline::internal {

// One at which no call is in progress.
struct QuietMoment {
  std::size_t calls_before;
  std::vector<StateId> states;  // All that are possible, in order.
};

struct Orders {
  // From the start, up to where no order goes on or there are too many.
  std::vector<QuietMoment> moments;

  // Set only if no order works to the end.
  struct Longest {
    std::vector<OpIndex> order;
    std::vector<OpIndex> next;  // The completed calls that could come next.
  };
  std::optional<Longest> longest;
};

// It finds none where there is a drain, which is not one step.
Orders FollowOrders(const BoundHistory& history, TimeLimit time);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_ORDERS_H_
