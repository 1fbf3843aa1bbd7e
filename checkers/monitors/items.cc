#include "plumbline/checkers/monitors/items.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class Gatherer {
 public:
  Gatherer(const ItemKinds& kinds, Items& items)
      : kinds_(kinds), items_(items), ranks_(items.ranks) {
    const bool refuses = ranks_.history().model().capacity.has_value();
    pushes_.reserve(ranks_.never());
    for (Rank op = 0; op < ranks_.never(); ++op) {
      const Call call = ranks_.call(op);
      if (call.kind == kinds.push && !(refuses && IsRefusedPush(call)))
        pushes_.emplace_back(call.args.data(), op);
      // A peek may start after the pop of its item does.
      forgets_ &= call.kind == kinds.push || call.kind == kinds.pop;
    }
    items.all.reserve(pushes_.size());
    if (!forgets_) item_of_value_.reserve(pushes_.size());
  }

  // Adds the pushes that start before `end`. Adding them just ahead of the
  // calls that look them up keeps the table's lines in the cache.
  void AddPushes(Rank end) {
    constexpr std::size_t kLookAhead = 12;
    for (; added_ < pushes_.size() && pushes_[added_].second < end; ++added_) {
      if (!forgets_ && added_ + kLookAhead < pushes_.size())
        item_of_value_.prefetch(*pushes_[added_ + kLookAhead].first);
      const auto [value, op] = pushes_[added_];
      distinct_ &= *value != kinds_.none &&
                   item_of_value_.emplace(*value, added_).second;
      items_.all.push_back({op, ranks_.never(), ranks_.last(op), op});
    }
  }

  bool distinct() const { return distinct_; }

  std::optional<CheckResult> AddObservers() {
    for (Rank op = 0; op < ranks_.never() && distinct_; ++op) {
      const Call call = ranks_.call(op);
      if (call.kind == kinds_.push) continue;
      const bool pops = call.kind == kinds_.pop;
      if (call.result == nullptr) {
        if (pops) items_.pending_pops.push_back(op);
      } else if (*call.result == kinds_.none) {
        items_.empties.push_back(op);
      } else if (auto violation = Observe(op, *call.result, pops)) {
        return violation;
      }
    }
    return std::nullopt;
  }

  void Finish() {
    std::uint32_t total = 0;
    for (Item& item : items_.all) {
      item.first_peek = total;
      total += std::exchange(item.peek_count, 0);
    }
    items_.peeks.resize(total);
    for (const auto& [id, op] : peeks_) {
      Item& item = items_.all[id];
      items_.peeks[item.first_peek + item.peek_count++] = op;
    }
    std::erase_if(items_.all, [this](const Item& item) {
      return item.first_return == ranks_.never();
    });
  }

 private:
  std::optional<CheckResult> Observe(Rank op, const Value& value, bool pops) {
    AddPushes(ranks_.last(op) + 1);
    auto found = item_of_value_.find(value);
    if (found == item_of_value_.end() && !forgets_) {
      AddPushes(ranks_.never());
      found = item_of_value_.find(value);
    }
    if (found == item_of_value_.end()) {
      return Fault(op, " gives a value that nobody put in", ranks_.never());
    }
    Item& item = items_.all[found->second];
    if (ranks_.last(op) < item.push)
      return Fault(op, " returned before that value was put in", item.push);
    if (pops && item.pop != ranks_.never())
      return Fault(op, " takes a value that another pop took too", item.pop);
    if (items_.LastOfPop(item) < op)
      return Fault(op, " sees a value that was already popped", item.pop);
    item.first_return = std::min(item.first_return, ranks_.last(op));
    item.last_call = std::max(item.last_call, op);
    if (pops) {
      item.pop = op;
      if (forgets_) item_of_value_.erase(found);
    } else {
      ++item.peek_count;
      peeks_.emplace_back(found->second, op);
    }
    return std::nullopt;
  }

  CheckResult Fault(Rank op, const char* what, Rank other) const {
    return ranks_.Violation(ranks_.Summary(op) + what, {op, other});
  }

  const ItemKinds& kinds_;
  Items& items_;
  const Ranks& ranks_;
  std::vector<std::pair<const Value*, Rank>> pushes_;
  ItemId added_ = 0;
  bool distinct_ = true;
  bool forgets_ = kinds_.forgets;
  absl::flat_hash_map<Value, ItemId> item_of_value_;
  std::vector<std::pair<ItemId, Rank>> peeks_;
};

}  // namespace

bool GatherItems(const ItemKinds& kinds, Items& items,
                 std::optional<CheckResult>& violation) {
  Gatherer gatherer(kinds, items);
  violation = gatherer.AddObservers();
  gatherer.AddPushes(items.ranks.never());
  if (!violation.has_value()) gatherer.Finish();
  return gatherer.distinct();
}

std::string Items::Name(const Item& item) const {
  return Abridged(ranks.call(item.push).args[0].ToJson());
}

void Items::Blame(const Item& item, std::vector<Rank>& culprits) const {
  culprits.push_back(item.push);
  if (LastOfPop(item) != ranks.never()) culprits.push_back(item.pop);
  const std::span<const Rank> seen = PeeksOf(item);
  if (seen.empty()) return;
  culprits.push_back(seen.back());
  culprits.push_back(
      std::ranges::min(seen, {}, [this](Rank op) { return ranks.last(op); }));
}

std::string Items::BlameCover(Rank from, Rank to,
                              const std::function<bool(ItemId)>& eligible,
                              std::vector<Rank>& culprits) const {
  std::vector<const Item*> near;
  for (ItemId id = 0; id < all.size(); ++id) {
    if (all[id].first_return < to && all[id].last_call > from && eligible(id))
      near.push_back(&all[id]);
  }
  std::ranges::stable_sort(near, {}, &Item::first_return);
  std::string names;
  for (std::size_t next = 0; from <= to;) {
    const Item* furthest = nullptr;
    for (; next < near.size() && near[next]->first_return < from; ++next) {
      if (furthest == nullptr || near[next]->last_call >= furthest->last_call)
        furthest = near[next];
    }
    if (furthest == nullptr) break;
    Blame(*furthest, culprits);
    names += Concat(names.empty() ? "" : " or ", Name(*furthest));
    from = furthest->last_call;
  }
  return Abridged(names);
}

}  // namespace plumbline::internal
