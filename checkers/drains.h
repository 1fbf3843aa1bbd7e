// Histories of a container with `drain`, which pops until it finds nothing and
// returns what it got. As in Jepsen it is not atomic: other calls, and other
// drains, may come between its pops. A pending one is any number of pops.
//
// A drain during which no other call starts or ends becomes pops in turn, which
// any engine takes. The pops of any other all get its interval, and must also
// keep their order. A monitor first tries without that condition: a violation
// then is a real one, and an order is one if the verifier accepts it with the
// condition. What is left goes to the general search.

#ifndef PLUMBLINE_CHECKERS_DRAINS_H_
#define PLUMBLINE_CHECKERS_DRAINS_H_

#include "absl/status/statusor.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/check.h"

namespace plumbline::internal {

inline bool IsDrain(const BoundHistory& history, const Call& call) {
  return history.model().with_capacity && call.name == "drain";
}

bool HasDrains(const BoundHistory& history);

// In an order, a drain stands where its last pop does.
absl::StatusOr<CheckResult> CheckWithDrains(const BoundHistory& history,
                                            const CheckOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_DRAINS_H_
