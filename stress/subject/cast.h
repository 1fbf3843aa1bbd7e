// A plan, given its threads: who may call what, and the workload that follows.

#ifndef PLUMBLINE_STRESS_SUBJECT_CAST_H_
#define PLUMBLINE_STRESS_SUBJECT_CAST_H_

#include <memory>
#include <optional>
#include <vector>

#include "plumbline/stress/subject/plan.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

struct SavedCalls;

// A schedule of version 1 needs its blocks where they were, after the cast. So
// this must stay within 48 bytes.
struct Cast {
  struct Choice {
    const OpPlan* op;
    double chance;  // Given that none before it was taken.
  };

  // Throws if the plan cannot be run with so many threads.
  Cast(std::shared_ptr<const Plan> whole, int count);

  // One for each menu, and one each for what runs before and after them.
  int lanes() const { return static_cast<int>(menus.size()) + 2; }

  std::shared_ptr<const Plan> plan;
  int threads;
  bool last_is_spare = false;  // See Plan::spare.
  bool releases;               // Whether any call may wait.
  // Of each thread, and then of any extra one.
  std::vector<std::vector<Choice>> menus;
};

// The number of threads that a scenario or the roles fix, if they do.
std::optional<int> FixedThreads(const Plan& plan);

// The fewest that leave no operation out.
int FewestThreads(const Plan& plan);

// Throws, naming the mistake, if the plan has one. Each schedule of
// instrumented code starts from the same memory, and so would make its cast
// anew, unless that is done early. With `saved`, the threads make those calls
// wherever the plan leaves them a choice.
Target TargetOf(Plan plan, bool cast_early = true,
                const std::shared_ptr<const SavedCalls>& saved = nullptr);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_CAST_H_
