// Gives each call a point, item by item, where an item hides all that are
// placed after it. That is a priority queue from the largest item down, and a
// stack from the innermost item out.
//
// An item is popped at the first free point that it can be, and pushed and
// peeked at the last. It is then present for the least time at both ends, which
// leaves the most room for the rest.

#ifndef PLUMBLINE_CHECKERS_MONITORS_PLACEMENT_H_
#define PLUMBLINE_CHECKERS_MONITORS_PLACEMENT_H_

#include <optional>
#include <span>
#include <vector>

#include "plumbline/checkers/monitors/discipline.h"
#include "plumbline/checkers/monitors/free_points.h"

namespace plumbline::internal {

class Placement {
 public:
  // On a stack, a push too needs a point at which its item is not hidden.
  Placement(const Items& items, bool push_must_be_free);

  // Returns the pop or peek that has no free point, if one has none.
  std::optional<Rank> Place(const Item& item);

  const FreePoints& free() const { return free_; }

  // Once all items are placed.
  std::vector<Rank> Order(std::span<const Cut> cuts);

 private:
  struct Placed {
    Rank point;
    Rank op;
  };

  const Items& items_;
  const bool push_must_be_free_;
  FreePoints free_;
  // At one point the endings come first, in order of placing, and the
  // beginnings last, in reverse.
  std::vector<Placed> endings_;
  std::vector<Placed> beginnings_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_PLACEMENT_H_
