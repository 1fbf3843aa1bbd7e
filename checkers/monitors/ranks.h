// A history with small whole numbers for its stamps.
//
// An operation is known by its rank in the order of calls, which is also the
// point at which it starts. It ends at the last point whose call is no later
// than its return. That keeps precedence exactly, and lets arrays stand for
// sorting and searching.

#ifndef PLUMBLINE_CHECKERS_MONITORS_RANKS_H_
#define PLUMBLINE_CHECKERS_MONITORS_RANKS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// A point in time, or the operation that starts there.
using Rank = std::uint32_t;

class Ranks {
 public:
  explicit Ranks(const BoundHistory& history);

  const BoundHistory& history() const { return history_; }

  // The number of operations, and the point after them all.
  Rank never() const { return static_cast<Rank>(last_.size()); }

  // The last point of `op`: never(), if it is pending.
  Rank last(Rank op) const { return last_[op]; }
  bool pending(Rank op) const { return last_[op] == never(); }
  Call call(Rank op) const { return history_.call(history_.by_call()[op]); }
  std::string Summary(Rank op) const {
    return history_.Summary(history_.by_call()[op]);
  }

  CheckResult Linearizable(std::vector<Rank> order) const;
  // Any never() among the culprits is left out.
  CheckResult Violation(std::string reason, std::vector<Rank> culprits) const;

 private:
  const BoundHistory& history_;
  std::vector<Rank> last_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_RANKS_H_
