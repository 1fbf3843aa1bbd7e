// Keeps a search to the schedules that match a history: each thread makes the
// same calls with the same results, in an order that the stamps allow.

#ifndef PLUMBLINE_STRESS_EXPLORE_GUIDE_H_
#define PLUMBLINE_STRESS_EXPLORE_GUIDE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "plumbline/core/history.h"
#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class Guide {
 public:
  // `history` is in order of call, has processes below `threads`, and must
  // outlive the guide.
  Guide(const History& history, int threads);

  // How many each thread makes, but at most `most`.
  std::vector<std::uint64_t> Operations(std::uint64_t most) const;

  // If `thread` may step now, when its call returned.
  std::optional<Stamp> Rank(const Execution& execution, int thread) const;

  // Whether the call that `thread` is about to start, if any, is the right one.
  bool IsOnCourse(const Execution& execution, int thread) const;

  // Whether `step`, just taken, kept to the history.
  bool Accepts(const Execution& execution, const StepRecord& step) const;

  // Whether every call that returned in the history has returned.
  bool Reached(const Execution& execution) const;

 private:
  // The thread's first call that has not returned yet, if any.
  const Operation* Current(const Execution& execution, int thread) const;

  const History& history_;
  std::vector<std::vector<const Operation*>> calls_;  // Of each thread.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_GUIDE_H_
