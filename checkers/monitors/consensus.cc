// Consensus is linearizable exactly when all answers agree, on a value that is
// proposed before any call has returned. That proposal then goes first.

#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {

std::optional<CheckResult> MonitorConsensus(const BoundHistory& history) {
  const Ranks ranks(history);
  std::vector<Rank> order;
  Rank first = ranks.never();  // To return.
  for (Rank op = 0; op < ranks.never(); ++op) {
    if (ranks.pending(op)) continue;
    if (order.empty() || ranks.last(op) < ranks.last(first)) first = op;
    order.push_back(op);
    if (*ranks.call(op).result != *ranks.call(order[0]).result) {
      return ranks.Violation(Concat(ranks.Summary(op), " disagrees with ",
                                    ranks.Summary(order[0])),
                             {op, order[0]});
    }
  }
  if (order.empty()) return ranks.Linearizable({});
  for (Rank op = 0; op <= ranks.last(first); ++op) {
    if (ranks.call(op).args[0] != *ranks.call(first).result) continue;
    std::erase(order, op);
    order.insert(order.begin(), op);
    return ranks.Linearizable(std::move(order));
  }
  return ranks.Violation(
      Concat(ranks.Summary(first), " decides what nobody had proposed"),
      {first});
}

}  // namespace plumbline::internal
