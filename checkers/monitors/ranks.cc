#include "plumbline/checkers/monitors/ranks.h"

#include <algorithm>

namespace plumbline::internal {

Ranks::Ranks(const BoundHistory& history)
    : history_(history), last_(history.size()) {
  const std::span<const OpIndex> by_call = history.by_call();
  std::vector<Stamp> calls(by_call.size());
  for (Rank op = 0; op < never(); ++op) calls[op] = history[by_call[op]].call;
  for (Rank op = 0; op < never(); ++op) {
    const Operation& operation = history[by_call[op]];
    if (operation.pending) {
      last_[op] = never();
      continue;
    }
    // The answer is near, so gallop; then bisect without branches.
    const auto within = [&](std::size_t at) {
      return calls[std::min(at, calls.size() - 1)] <= operation.ret;
    };
    std::size_t reach = 16;
    while (op + reach < calls.size() && within(op + reach)) reach *= 2;
    std::size_t last = op;
    while ((reach /= 2) > 0) last += within(last + reach) ? reach : 0;
    last_[op] = static_cast<Rank>(std::min(last, calls.size() - 1));
  }
}

CheckResult Ranks::Linearizable(std::vector<Rank> order) const {
  for (Rank& op : order) op = history_.by_call()[op];
  return {.verdict = Verdict::kLinearizable, .order = std::move(order)};
}

CheckResult Ranks::Violation(std::string reason,
                             std::vector<Rank> culprits) const {
  std::erase(culprits, never());
  std::sort(culprits.begin(), culprits.end());
  culprits.erase(std::unique(culprits.begin(), culprits.end()), culprits.end());
  for (Rank& op : culprits) op = history_.by_call()[op];
  return {.verdict = Verdict::kViolation,
          .reason = std::move(reason),
          .culprits = std::move(culprits)};
}

}  // namespace plumbline::internal
