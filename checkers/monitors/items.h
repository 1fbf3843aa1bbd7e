// A history whose values are distinct, as the life of each value.
//
// Whatever the order, an item is present from the first return of its calls to
// the start of the last: its *span*, an open interval that may be empty. And
// taking all of an item's calls out of a linearizable history leaves one. The
// monitors of containers and registers rest on those two facts.

#ifndef PLUMBLINE_CHECKERS_MONITORS_ITEMS_H_
#define PLUMBLINE_CHECKERS_MONITORS_ITEMS_H_

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plumbline/checkers/monitors/ranks.h"

namespace plumbline::internal {

using ItemId = std::uint32_t;

// For a register, a write is a push and a read is a peek.
struct Item {
  bool spans() const { return first_return < last_call; }

  Rank push;
  Rank pop;  // Or never(). It may be a pending one, by assumption.
  Rank first_return;
  Rank last_call;  // In a container, never() if it is not popped.
  std::uint32_t first_peek = 0;
  std::uint32_t peek_count = 0;
};

struct Items {
  std::span<const Rank> PeeksOf(const Item& item) const {
    return std::span(peeks).subspan(item.first_peek, item.peek_count);
  }
  Rank LastOfPop(const Item& item) const {
    return item.pop == ranks.never() ? item.pop : ranks.last(item.pop);
  }
  // The start of its last push or peek.
  Rank LastSeen(const Item& item) const {
    return item.peek_count == 0 ? item.push
                                : std::max(item.push, PeeksOf(item).back());
  }
  std::string Name(const Item& item) const;

  // Adds the calls that fix its span.
  void Blame(const Item& item, std::vector<Rank>& culprits) const;

  // Blames few of the `eligible` items whose spans together cover the points
  // from `from` to `to`, and returns their names.
  std::string BlameCover(Rank from, Rank to,
                         const std::function<bool(ItemId)>& eligible,
                         std::vector<Rank>& culprits) const;

  const Ranks& ranks;
  // In order of push. A pending push that nobody saw is left out: it may never
  // have happened, and that can only help.
  std::vector<Item> all;
  std::vector<Rank> peeks;    // Each item's in order.
  std::vector<Rank> empties;  // Calls that saw no item.
  std::vector<Rank> pending_pops;
};

// The kinds of the model's operations, and the result that stands for no item.
struct ItemKinds {
  std::size_t push;
  std::size_t pop;
  Value none;
  // A value may be forgotten once it is popped, which is faster, as the table
  // stays small. An order is then still right, but a violation need not be.
  bool forgets = false;
};

// False if a value is pushed twice, or `none` is. Otherwise it sets `violation`
// if some value's own calls admit no order. A refused push is ignored.
bool GatherItems(const ItemKinds& kinds, Items& items,
                 std::optional<CheckResult>& violation);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_ITEMS_H_
