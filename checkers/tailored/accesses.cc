#include "plumbline/checkers/tailored/accesses.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// Of the calls added, the one that starts last among those that leave another
// value than a given one.
class LatestOther {
 public:
  void Add(Rank op, ValueId value) {
    const Known added = {op, value};
    if (best_[0].value == value) {
      best_[0].op = std::max(best_[0].op, added.op);
    } else if (added.op > best_[0].op) {
      best_ = {added, best_[0]};
    } else if (added.op > best_[1].op) {
      best_[1] = added;
    }
  }

  // -1 if there is none.
  std::int64_t Than(ValueId value) const {
    return best_[best_[0].value == value ? 1 : 0].op;
  }

 private:
  struct Known {
    std::int64_t op = -1;
    ValueId value = kAnyValue;
  };

  std::array<Known, 2> best_;
};

// For each call that needs a value, the last call before it that left another.
std::vector<std::int64_t> LatestRivals(const Accesses& accesses,
                                       std::span<const Rank> by_return) {
  std::vector<std::int64_t> rivals;
  LatestOther latest;
  auto next = by_return.begin();
  for (Rank op = 0; op < accesses.ranks.never(); ++op) {
    for (; next != by_return.end() && accesses.ranks.last(*next) < op; ++next) {
      const RegisterAccess& done = accesses.all[*next];
      if (!done.failed)
        latest.Add(*next, done.reads_only() ? done.before : done.after);
    }
    rivals.push_back(latest.Than(accesses.all[op].before));
  }
  return rivals;
}

}  // namespace

std::optional<Accesses> Accesses::Of(const BoundHistory& history) {
  Accesses accesses = {Ranks(history)};
  absl::flat_hash_map<Value, ValueId> ids = {{history.initial_value(), 0}};
  const auto number = [&ids](const Value& value) {
    return ids.try_emplace(value, static_cast<ValueId>(ids.size()))
        .first->second;
  };
  for (Rank op = 0; op < accesses.ranks.never(); ++op) {
    const Call call = accesses.ranks.call(op);
    RegisterAccess& access = accesses.all.emplace_back();
    if (call.name == "write") {
      access.after = number(call.args[0]);
    } else if (call.name == "cas") {
      access.before = number(call.args[0]);
      access.failed = !call.MayReturn(true);
      if (!access.failed && call.args[0] != call.args[1])
        access.after = number(call.args[1]);
    } else if (call.name != "read") {
      return std::nullopt;
    } else if (call.result != nullptr) {
      access.before = number(*call.result);
    }
  }
  accesses.values = static_cast<ValueId>(ids.size());
  return accesses;
}

std::optional<CheckResult> RefuteStaleValues(const Accesses& accesses) {
  constexpr std::int64_t kUnwritten = -2;
  const Ranks& ranks = accesses.ranks;
  std::vector<Rank> by_return;
  for (Rank op = 0; op < ranks.never(); ++op) {
    if (!ranks.pending(op)) by_return.push_back(op);
  }
  std::ranges::stable_sort(by_return, {},
                           [&](Rank op) { return ranks.last(op); });
  const std::vector<std::int64_t> rivals = LatestRivals(accesses, by_return);
  // The last point of any write of each value that has started.
  std::vector<std::int64_t> written(accesses.values, kUnwritten);
  written[0] = -1;
  Rank started = 0;
  for (const Rank op : by_return) {
    for (; started <= ranks.last(op); ++started) {
      const ValueId value = accesses.all[started].after;
      if (value != kAnyValue)
        written[value] =
            std::max<std::int64_t>(written[value], ranks.last(started));
    }
    if (!accesses.all[op].needs_value()) continue;
    const std::int64_t until = written[accesses.all[op].before];
    if (until == kUnwritten) {
      return ranks.Violation(
          ranks.Summary(op) + " needs a value that nobody had written", {op});
    }
    if (rivals[op] <= until) continue;
    const auto rival = static_cast<Rank>(rivals[op]);
    return ranks.Violation(
        Concat(ranks.Summary(op), " needs a value that was gone by the end of ",
               ranks.Summary(rival)),
        {rival, op});
  }
  return std::nullopt;
}

}  // namespace plumbline::internal
