// In a priority queue, an item can be popped or seen only while no larger one
// is present, and nothing else binds it. So placement.h decides it.

#include <algorithm>
#include <numeric>

#include "plumbline/checkers/monitors/placement.h"
#include "plumbline/core/base/radix_sort.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

const Value& PriorityOf(const Items& items, ItemId id) {
  return items.ranks.call(items.all[id].push).args[0];
}

std::vector<ItemId> SmallestFirst(const Items& items) {
  std::vector<std::int64_t> numbers;
  numbers.reserve(items.all.size());
  for (ItemId id = 0; id < items.all.size(); ++id) {
    const std::optional<std::int64_t> number = PriorityOf(items, id).AsInt();
    if (!number.has_value()) break;
    numbers.push_back(*number);
  }
  if (numbers.size() == items.all.size()) return OrderByKey(numbers);
  std::vector<ItemId> order(items.all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, IsLess, [&](ItemId id) -> const Value& {
    return PriorityOf(items, id);
  });
  return order;
}

CheckResult Outranked(const Items& items, ItemId id, Rank op) {
  const Item& item = items.all[id];
  std::vector<Rank> culprits = {op};
  items.Blame(item, culprits);
  const std::string names = items.BlameCover(
      op == item.pop ? item.last_call : std::max(op, item.push),
      items.ranks.last(op),
      [&](ItemId other) {
        return IsLess(PriorityOf(items, id), PriorityOf(items, other));
      },
      culprits);
  return items.ranks.Violation(
      Concat(items.ranks.Summary(op), " came while the larger ", names,
             " was there"),
      culprits);
}

void PressFrom(const Items& items, ItemId id, std::uint32_t key,
               const FreePoints& free, Pressure& pressure) {
  const Item& item = items.all[id];
  pressure.key_of_item[id] = key;
  const auto demand = [&](Rank from, Rank until) {
    pressure.demands.push_back({key, free.Next(from), free.Previous(until)});
  };
  demand(item.last_call, items.LastOfPop(item));
  for (const Rank peek : items.PeeksOf(item))
    demand(std::max(peek, item.push), items.ranks.last(peek));
}

}  // namespace

CheckResult DecidePriorityQueue(const Items& items, std::span<const Cut> cuts,
                                Pressure* pressure) {
  constexpr std::uint32_t kLookAhead = 16;
  const std::vector<ItemId> order = SmallestFirst(items);
  Placement placement(items, /*push_must_be_free=*/false);
  for (auto key = static_cast<std::uint32_t>(order.size()); key > 0; --key) {
    const ItemId id = order[key - 1];
    if (key > kLookAhead)
      __builtin_prefetch(&items.all[order[key - kLookAhead]]);
    if (pressure != nullptr)
      PressFrom(items, id, key, placement.free(), *pressure);
    if (const auto blocked = placement.Place(items.all[id]))
      return Outranked(items, id, *blocked);
  }
  return items.ranks.Linearizable(placement.Order(cuts));
}

}  // namespace plumbline::internal
