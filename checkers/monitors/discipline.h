// What the monitors of the queue, the stack and the priority queue share.

#ifndef PLUMBLINE_CHECKERS_MONITORS_DISCIPLINE_H_
#define PLUMBLINE_CHECKERS_MONITORS_DISCIPLINE_H_

#include <vector>

#include "plumbline/checkers/monitors/items.h"

namespace plumbline::internal {

// In every order, some call takes effect between `from` and `until`. An item
// whose key is above `key`, and that is present before `from`, must be gone by
// then.
struct Demand {
  std::uint32_t key;
  Rank from;
  Rank until;
};

// What must hold of the items that no completed pop took.
struct Pressure {
  std::vector<Demand> demands;
  std::vector<std::uint32_t> key_of_item;
  std::vector<Rank> deadline_of_item;  // Any that are known besides.
};

// A call that saw no item, and the first point at which that can be.
struct Cut {
  Rank point;
  Rank op;
};

// Decides `items`, with their pops as given. No span covers any of `cuts`,
// which are in order. If it finds an order and `pressure` is set, it fills that
// in; there, the keys start as 1 and the deadlines as never().
using Discipline = CheckResult (*)(const Items& items,
                                   std::span<const Cut> cuts,
                                   Pressure* pressure);

CheckResult DecideQueue(const Items& items, std::span<const Cut> cuts,
                        Pressure* pressure);
CheckResult DecideStack(const Items& items, std::span<const Cut> cuts,
                        Pressure* pressure);
CheckResult DecidePriorityQueue(const Items& items, std::span<const Cut> cuts,
                                Pressure* pressure);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_DISCIPLINE_H_
