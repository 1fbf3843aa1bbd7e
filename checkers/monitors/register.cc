// The monitor of a register with no cas, whose writes are distinct and differ
// from its initial value (Gibbons and Korach, "Testing Shared Memories").
//
// The register holds a value throughout its span, so no two spans may overlap,
// and a value with no span needs a point outside them all at which its calls
// meet. Those conditions also give the order.

#include <algorithm>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/monitors/free_points.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/core/base/radix_sort.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

CheckResult Overwritten(const Items& items, const Item& held,
                        const Item& other) {
  std::vector<Rank> culprits;
  items.Blame(held, culprits);
  items.Blame(other, culprits);
  return items.ranks.Violation(
      Concat("the register held ", items.Name(held),
             " both before and after it held ", items.Name(other)),
      culprits);
}

CheckResult OrderValues(const Items& items) {
  const Ranks& ranks = items.ranks;
  const Rank initial_until = items.empties.empty() ? 0 : items.empties.back();
  FreePoints free(ranks.never());
  for (const Item& item : items.all) {
    if (item.first_return < initial_until) {
      std::vector<Rank> culprits = {initial_until};
      items.Blame(item, culprits);
      return ranks.Violation(Concat(ranks.Summary(initial_until),
                                    " gives the initial value after ",
                                    items.Name(item), " was written"),
                             culprits);
    }
    free.Cover(item.first_return, item.last_call);
  }
  // At one point, values with no span go before a span that starts there. One
  // that has no free point goes inside the span that covers its last.
  std::vector<std::int64_t> keys;
  keys.reserve(items.all.size());
  for (const Item& item : items.all) {
    const Rank point = std::min(
        item.first_return, free.Next(std::max(item.last_call, initial_until)));
    keys.push_back(2 * std::int64_t{point} + (item.spans() ? 1 : 0));
  }
  std::vector<Rank> order = items.empties;
  const Item* held = nullptr;  // The latest with a span.
  for (const ItemId id : OrderByKey(keys)) {
    const Item& item = items.all[id];
    if (held != nullptr && held->last_call > keys[id] / 2)
      return Overwritten(items, *held, item);
    if (item.spans()) held = &item;
    order.push_back(item.push);
    std::ranges::copy(items.PeeksOf(item), std::back_inserter(order));
  }
  return ranks.Linearizable(std::move(order));
}

}  // namespace

std::optional<CheckResult> MonitorRegister(const BoundHistory& history) {
  const std::size_t cas = FindSignature(history.model(), "cas");
  for (OpIndex index = 0; index < history.size(); ++index) {
    if (history.call(index).kind == cas) return std::nullopt;
  }
  const Ranks ranks(history);
  Items items = {ranks};
  std::optional<CheckResult> violation;
  if (!GatherItems({FindSignature(history.model(), "write"), cas,
                    history.initial_value()},
                   items, violation)) {
    return std::nullopt;
  }
  return violation.has_value() ? violation : OrderValues(items);
}

}  // namespace plumbline::internal
