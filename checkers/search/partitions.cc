#include "plumbline/checkers/search/partitions.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/search/wing_gong.h"
#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/parallel.h"

namespace plumbline::internal {
namespace {

using Part = std::vector<OpIndex>;

// The smallest first, so that a hard part does not hide an easy violation.
std::vector<Part> SplitByKey(const BoundHistory& history) {
  std::vector<Part> parts;
  absl::flat_hash_map<Value, std::size_t> part_of_key;
  for (const OpIndex index : history.by_call()) {
    const auto [place, added] = part_of_key.try_emplace(
        history.model().key(history.call(index)), parts.size());
    if (added) parts.emplace_back();
    parts[place->second].push_back(index);
  }
  std::stable_sort(
      parts.begin(), parts.end(),
      [](const Part& a, const Part& b) { return a.size() < b.size(); });
  return parts;
}

std::vector<CheckResult> SearchEach(const BoundHistory& history,
                                    const std::vector<Part>& parts,
                                    Budget& budget, const PartSearch& search) {
  std::vector<CheckResult> results(parts.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < parts.size(); i = next++) {
      results[i] = search(parts[i]);
      if (results[i].verdict == Verdict::kViolation) {
        next = parts.size();
        budget.Cancel();
      }
    }
  };
  // Starting a thread costs more than a short history's whole search.
  constexpr std::size_t kOperationsPerThread = 256;
  const std::size_t threads = std::min(
      {CoreCount(), parts.size(), 1 + history.size() / kOperationsPerThread});
  RunOnThreads(threads, work);
  return results;
}

}  // namespace

// Each operation takes effect at the latest call up to it in its part's order.
// That instant is inside its interval, so sorting by it respects real time.
std::vector<OpIndex> MergeOrders(const History& history,
                                 const std::vector<CheckResult>& results) {
  std::vector<std::pair<Stamp, OpIndex>> timed;
  for (const CheckResult& result : results) {
    Stamp instant = std::numeric_limits<Stamp>::min();
    for (const OpIndex index : result.order) {
      instant = std::max(instant, history[index].call);
      timed.emplace_back(instant, index);
    }
  }
  std::stable_sort(
      timed.begin(), timed.end(),
      [](const auto& a, const auto& b) { return a.first < b.first; });
  std::vector<OpIndex> order;
  order.reserve(timed.size());
  for (const auto& [instant, index] : timed) order.push_back(index);
  return order;
}

CheckResult SearchPartitions(const BoundHistory& history, Budget& budget,
                             const PartSearch& search) {
  if (!history.model().key) return search(history.by_call());
  std::vector<CheckResult> results =
      SearchEach(history, SplitByKey(history), budget, search);
  for (const Verdict worst : {Verdict::kViolation, Verdict::kUndecided}) {
    for (CheckResult& result : results) {
      if (result.verdict == worst) return std::move(result);
    }
  }
  CheckResult whole = {.verdict = Verdict::kLinearizable,
                       .order = MergeOrders(history.history(), results)};
  for (const CheckResult& result : results) {
    if (!result.engine.empty()) whole.engine = result.engine;
  }
  return whole;
}

CheckResult SearchPartitions(const BoundHistory& history, Budget& budget) {
  return SearchPartitions(history, budget, [&](std::span<const OpIndex> part) {
    Turns alone;
    alone.Add([&] { return MakeWingGong(history, part, budget); });
    return Finish(alone);
  });
}

}  // namespace plumbline::internal
