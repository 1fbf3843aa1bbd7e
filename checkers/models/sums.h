// Histories in which updates only add to some numbers, and reads show them all:
// Jepsen's counter and bank. Such updates commute, so the general search meets
// every subset of those that are open, and a few pending ones defeat it.

#ifndef PLUMBLINE_CHECKERS_MODELS_SUMS_H_
#define PLUMBLINE_CHECKERS_MODELS_SUMS_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

struct Sums {
  // Which number, and how much. One that is left out is 0.
  using Amounts = std::vector<std::pair<std::size_t, std::int64_t>>;

  struct Entry {
    bool reads;
    Amounts amounts;
  };

  std::vector<Entry> entries;    // One for each operation.
  std::optional<Amounts> start;  // Nothing if any will do.
  std::size_t numbers = 1;
};

// A violation if a read is out of reach, even if each number might have just
// those of the overlapping updates that suit it. It takes O(n log n) time for
// each number.
std::optional<CheckResult> FindSumOutOfBounds(const BoundHistory& history,
                                              const Sums& sums);

// Looks for an order within a fixed amount of work for each call. It goes
// through the returns, applies an update only when it is due or helps a read,
// and keeps the few ways that have used the fewest pending calls. So it can
// miss an order, and never refutes.
std::optional<CheckResult> FindOrderOfSums(const BoundHistory& history,
                                           const Sums& sums);

// Both, where there is a pending update. Else the search does as well.
std::optional<CheckResult> MonitorSums(const BoundHistory& history,
                                       const Sums& sums);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_SUMS_H_
