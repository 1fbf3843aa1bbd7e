// FindSumOutOfBounds and MonitorSums.

#include <algorithm>
#include <limits>

#include "absl/numeric/int128.h"
#include "plumbline/checkers/models/sums.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

std::int64_t AmountOf(std::size_t number, const Sums::Amounts& amounts) {
  std::int64_t sum = 0;
  for (const auto& [which, amount] : amounts)
    sum += which == number ? amount : 0;
  return sum;
}

// What the updates up to a time add, and what they take away.
class RunningTotals {
 public:
  struct Totals {
    Stamp time;
    std::int64_t gains;
    std::int64_t losses;
  };

  void Add(Stamp time, std::int64_t amount) {
    totals_.push_back({time, std::max<std::int64_t>(amount, 0),
                       std::min<std::int64_t>(amount, 0)});
  }

  void Finish() {
    std::ranges::sort(totals_, {}, &Totals::time);
    for (std::size_t i = 1; i < totals_.size(); ++i) {
      totals_[i].gains += totals_[i - 1].gains;
      totals_[i].losses += totals_[i - 1].losses;
    }
  }

  Totals Before(Stamp time, bool or_at) const {
    const auto end =
        std::ranges::partition_point(totals_, [=](const Totals& t) {
          return t.time < time || (or_at && t.time == time);
        });
    return end == totals_.begin() ? Totals{} : end[-1];
  }

 private:
  std::vector<Totals> totals_;
};

// Then no sum wraps.
bool AreSmall(const Sums& sums) {
  absl::int128 total = 0;
  const auto add = [&total](const Sums::Amounts& amounts) {
    for (const auto& [number, amount] : amounts)
      total += amount < 0 ? -absl::int128(amount) : amount;
  };
  add(sums.start.value_or(Sums::Amounts()));
  for (const Sums::Entry& entry : sums.entries) add(entry.amounts);
  return total < std::numeric_limits<std::int64_t>::max() / 2;
}

// Each read bounds what the number can have been at the start.
std::optional<CheckResult> BoundNumber(const BoundHistory& history,
                                       const Sums& sums, std::size_t number) {
  RunningTotals begun;
  RunningTotals ended;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const std::int64_t amount = AmountOf(number, sums.entries[index].amounts);
    if (sums.entries[index].reads || amount == 0) continue;
    begun.Add(history[index].call, amount);
    if (!history[index].pending) ended.Add(history[index].ret, amount);
  }
  begun.Finish();
  ended.Finish();
  std::int64_t least = std::numeric_limits<std::int64_t>::min();
  std::int64_t most = std::numeric_limits<std::int64_t>::max();
  if (sums.start.has_value()) least = most = AmountOf(number, *sums.start);
  for (const OpIndex index : history.by_call()) {
    const Operation& op = history[index];
    if (!sums.entries[index].reads || op.pending) continue;
    const auto surely = ended.Before(op.call, /*or_at=*/false);
    const auto perhaps = begun.Before(op.ret, /*or_at=*/true);
    const std::int64_t seen = AmountOf(number, sums.entries[index].amounts);
    const std::int64_t lowest = seen - perhaps.gains - surely.losses;
    const std::int64_t highest = seen - surely.gains - perhaps.losses;
    if (lowest > most || highest < least) {
      return CheckResult{.verdict = Verdict::kViolation,
                         .reason = Concat(history.Summary(index), " shows ",
                                          lowest > most ? "more" : "less",
                                          " than the updates until then allow"),
                         .culprits = {index}};
    }
    least = std::max(least, lowest);
    most = std::min(most, highest);
  }
  return std::nullopt;
}

}  // namespace

std::optional<CheckResult> FindSumOutOfBounds(const BoundHistory& history,
                                              const Sums& sums) {
  constexpr std::size_t kMostNumbers = 64;
  if (!AreSmall(sums)) return std::nullopt;
  for (std::size_t number = 0; number < std::min(sums.numbers, kMostNumbers);
       ++number) {
    if (auto violation = BoundNumber(history, sums, number)) return violation;
  }
  return std::nullopt;
}

std::optional<CheckResult> MonitorSums(const BoundHistory& history,
                                       const Sums& sums) {
  if (std::ranges::none_of(history.by_call(), [&](OpIndex index) {
        return history[index].pending && !sums.entries[index].reads;
      }))
    return std::nullopt;
  const std::optional<CheckResult> violation =
      FindSumOutOfBounds(history, sums);
  return violation.has_value() ? violation : FindOrderOfSums(history, sums);
}

}  // namespace plumbline::internal
