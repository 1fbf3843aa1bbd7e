#include "plumbline/stress/explore/guide.h"

#include <algorithm>

namespace plumbline::internal {

Guide::Guide(const History& history, int threads)
    : history_(history), calls_(threads) {
  for (const Operation& op : history) calls_[op.process].push_back(&op);
}

std::vector<std::uint64_t> Guide::Operations(std::uint64_t most) const {
  std::vector<std::uint64_t> operations;
  operations.reserve(calls_.size());
  for (const auto& calls : calls_) {
    operations.push_back(std::min<std::uint64_t>(calls.size(), most));
  }
  return operations;
}

const Operation* Guide::Current(const Execution& execution, int thread) const {
  const std::uint64_t done = execution.thread(thread).calls_completed;
  return done < calls_[thread].size() ? calls_[thread][done] : nullptr;
}

std::optional<Stamp> Guide::Rank(const Execution& execution, int thread) const {
  const Operation* op = Current(execution, thread);
  if (op == nullptr) return std::nullopt;
  if (!execution.thread(thread).at_call) return op->ret;
  for (int other = 0; other < execution.threads(); ++other) {
    const Operation* theirs = Current(execution, other);
    if (!IsOnCourse(execution, other) ||
        (theirs != nullptr && theirs->Precedes(*op))) {
      return std::nullopt;
    }
  }
  return op->ret;
}

bool Guide::IsOnCourse(const Execution& execution, int thread) const {
  const Operation* op = Current(execution, thread);
  if (op == nullptr) return true;
  const Execution::ThreadView& view = execution.thread(thread);
  return view.alive() &&
         (!view.at_call ||
          (view.call_name == history_.name(*op) &&
           std::ranges::equal(view.call_args, history_.args(*op))));
}

bool Guide::Accepts(const Execution& execution, const StepRecord& step) const {
  if (!step.returned) return true;
  const std::uint64_t done = execution.thread(step.thread).calls_completed;
  const Operation& op = *calls_[step.thread][done - 1];
  return (op.pending ||
          op.result == execution.history()[*step.returned].result) &&
         IsOnCourse(execution, step.thread);
}

bool Guide::Reached(const Execution& execution) const {
  for (int thread = 0; thread < execution.threads(); ++thread) {
    const Operation* op = Current(execution, thread);
    if (op != nullptr && !op->pending) return false;
  }
  return true;
}

}  // namespace plumbline::internal
