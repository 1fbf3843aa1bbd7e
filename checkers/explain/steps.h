// The steps that make a history smaller. Each keeps a linearizable history
// linearizable, so a violation in what is left is one in the whole. Dropping
// just any call would not do: without its push, a pop is illegal.
//
// Two more are so simple that they need no code here. A history can be cut at a
// time (CutAt), and a call can be made pending.

#ifndef PLUMBLINE_CHECKERS_EXPLAIN_STEPS_H_
#define PLUMBLINE_CHECKERS_EXPLAIN_STEPS_H_

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"

namespace plumbline::internal {

// Groups of calls, of which any may be dropped together.
struct Droppable {
  static constexpr std::uint32_t kKept = ~std::uint32_t{0};

  explicit Droppable(const BoundHistory& history)
      : group_of_op(history.size(), kKept) {}

  bool Allows(const std::vector<bool>& dropped) const;

  std::vector<std::uint32_t> group_of_op;
  std::uint32_t groups = 0;
  // The first of each pair may go only if the second does.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> ties;
  // In order, the calls whose result lists items. It loses those whose group
  // goes.
  std::vector<OpIndex> lists;
  std::vector<std::pair<Value, std::uint32_t>> group_of_item;
};

Droppable OtherKeys(const BoundHistory& history);
Droppable WholeValues(const BoundHistory& history);
Droppable Queries(const BoundHistory& history);
Droppable IdleCalls(const BoundHistory& history);  // Those, and more.
Droppable WholeClans(const BoundHistory& history);
Droppable WholeTurns(const BoundHistory& history);
// This one searches, and gives those that it finds in time.
Droppable DetoursWithin(const BoundHistory& history, TimeLimit time);
inline Droppable Detours(const BoundHistory& history) {
  return DetoursWithin(history, std::nullopt);
}

// The cheapest and most telling first.
inline constexpr std::array kDrops = {OtherKeys, WholeValues, WholeTurns,
                                      IdleCalls, WholeClans,  Detours};

// Those that keep a history sequentially consistent too: they do not rest on
// time. Nor does making a call pending.
inline constexpr std::array kSequentialDrops = {OtherKeys, WholeValues,
                                                Queries};

History Without(const History& history, const Droppable& droppable,
                const std::vector<bool>& dropped);

// The calls that fix the state, whatever came before, in order of call.
std::vector<OpIndex> Anchors(const BoundHistory& history);

// A history of one key, without what precedes one of its Anchors, and from a
// state in which that is legal. What overlaps the anchor may have gone before
// it, and so becomes pending.
History RestartAt(const BoundHistory& history, OpIndex anchor);

bool HasOneKey(const BoundHistory& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_EXPLAIN_STEPS_H_
