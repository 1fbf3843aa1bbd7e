#include <algorithm>
#include <limits>
#include <utility>

#include "plumbline/checkers/check.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/register_host.h"
#include "plumbline/stress/explore/replay.h"
#include "plumbline/stress/explore/strategy.h"

namespace plumbline::internal {
namespace {

// A violation stays one as time goes on, so bisection finds where it starts.
History UpToFirstViolation(const History& history) {
  std::vector<Stamp> returns;
  for (const Operation& op : history) returns.push_back(op.ret);
  std::sort(returns.begin(), returns.end());
  const auto first =
      std::partition_point(returns.begin(), returns.end(), [&](Stamp time) {
        const absl::StatusOr<CheckResult> result = Check(CutAt(history, time));
        return !result.ok() || result->verdict != Verdict::kViolation;
      });
  return CutAt(history, first == returns.end()
                            ? std::numeric_limits<Stamp>::max()
                            : *first);
}

}  // namespace

absl::StatusOr<ScheduleSearch> FindSchedule(
    const Target& target, int threads, const History& history,
    std::chrono::duration<double> timeout) {
  const auto start = std::chrono::steady_clock::now();
  for (const Operation& op : history) {
    if (op.process < 0 || op.process >= threads) {
      return BadInput("the run had ", Counted(threads, "thread"),
                      ", but: ", Describe(history, op));
    }
  }
  const History wanted = UpToFirstViolation(history);
  const Guide guide(wanted, threads);
  const std::vector<std::uint64_t> operations =
      guide.Operations(target.max_operations);
  PlainHost plain(target, threads);
  Execution execution(plain.host, threads);
  ScheduleSearch search{.operations = wanted.size()};
  // Sampling is the likelier to find one; only the other can show there is
  // none.
  const ExploreOptions options = {.max_call_steps = Target::kNoLimit};
  const auto exhaustive = MakeExhaustiveStrategy(options, &guide);
  const auto sampler = MakeGuidedSampler(guide);
  while (std::chrono::steady_clock::now() - start < timeout) {
    const bool sample = search.schedules++ % 4 != 0 || exhaustive->exhausted();
    Strategy& strategy = sample ? *sampler : *exhaustive;
    if (strategy.RunNext(execution, operations).kind != Ending::Kind::kPruned) {
      search.found = execution.schedule();
      break;
    }
    search.complete = exhaustive->exhausted() && exhaustive->bounds().empty();
    if (search.complete) break;
  }
  return search;
}

}  // namespace plumbline::internal
