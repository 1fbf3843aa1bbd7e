// A register's history as small whole numbers, and what can be seen in it at a
// glance.

#ifndef PLUMBLINE_CHECKERS_TAILORED_ACCESSES_H_
#define PLUMBLINE_CHECKERS_TAILORED_ACCESSES_H_

#include <optional>
#include <vector>

#include "plumbline/checkers/monitors/ranks.h"
#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

// A read has `before`, a write `after`, and a cas both; one that failed has
// only `before`. A pending read has neither. The initial value is 0.
struct RegisterAccess {
  bool IsLegalWith(ValueId value) const {
    return before == kAnyValue || (before == value) != failed;
  }
  bool reads_only() const { return after == kAnyValue; }
  bool overwrites() const { return before == kAnyValue && !reads_only(); }
  bool needs_value() const { return before != kAnyValue && !failed; }

  ValueId before = kAnyValue;
  ValueId after = kAnyValue;
  bool failed = false;
};

struct Accesses {
  // Nothing if the model has other operations.
  static std::optional<Accesses> Of(const BoundHistory& history);

  Ranks ranks;
  std::vector<RegisterAccess> all;  // By rank.
  ValueId values = 0;
};

// Finds a call that needs a value which nobody had written, or which was surely
// replaced after each of its writes. It takes O(n log n) time.
std::optional<CheckResult> RefuteStaleValues(const Accesses& accesses);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_ACCESSES_H_
