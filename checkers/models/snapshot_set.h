// The set of Jepsen's workloads: `add` and `remove` return nothing, and `read`
// returns all the members at one instant, in any order.

#ifndef PLUMBLINE_CHECKERS_MODELS_SNAPSHOT_SET_H_
#define PLUMBLINE_CHECKERS_MODELS_SNAPSHOT_SET_H_

#include <optional>
#include <span>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// Of a read or a drain. Null stands for none.
inline std::span<const Value> ItemsIn(const Value& result) {
  return result.AsArray() != nullptr ? std::span(*result.AsArray())
                                     : std::span<const Value>();
}

// Decides a history of only adds and reads, from an empty set, in time about
// linear in its size. It gives nothing for any other.
//
// Such a set only grows, so the reads must form a chain by inclusion, which
// gives their order. All adds of an item go after the reads that lack it, and
// one goes before those that have it. These are the only conditions, and each
// only holds a call back, so it is best to put every call as early as it can
// be.
std::optional<CheckResult> MonitorGrowingSet(const BoundHistory& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_SNAPSHOT_SET_H_
