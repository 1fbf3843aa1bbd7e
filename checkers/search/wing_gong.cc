#include "plumbline/checkers/search/wing_gong.h"

#include <algorithm>
#include <new>
#include <vector>

#include "plumbline/checkers/search/depth_first.h"
#include "plumbline/checkers/search/frontier.h"

namespace plumbline::internal {
namespace {

// A search that runs out of memory leaves its share to the others.
CheckResult TakeTurns(Problem& problem) {
  constexpr std::uint64_t kStepsInATurn = 4096;
  constexpr std::uint64_t kHeadStartPerCall = 24;
  std::vector<std::unique_ptr<Search>> searches;
  searches.push_back(MakeDepthFirstSearch(problem));
  CheckResult gave_up = {.reason = "every search gave up"};
  const auto turn = [&](std::unique_ptr<Search>& search,
                        std::uint64_t steps) -> std::optional<CheckResult> {
    try {
      std::optional<CheckResult> result = search->Run(problem.steps() + steps);
      if (!result.has_value() || result->verdict != Verdict::kUndecided)
        return result;
    } catch (const OutOfBudget& limit) {
      gave_up.reason = limit.what();
    }
    search = nullptr;
    return std::nullopt;
  };
  if (auto result =
          turn(searches[0],
               kStepsInATurn + kHeadStartPerCall * problem.entries.size())) {
    return *std::move(result);
  }
  searches.push_back(MakeFrontierSearch(problem, Pendings::kExact));
  if (problem.completed < problem.entries.size()) {
    searches.push_back(MakeFrontierSearch(problem, Pendings::kReusable));
    searches.push_back(MakeFrontierSearch(problem, Pendings::kThrifty));
  }
  for (std::erase(searches, nullptr); !searches.empty();
       std::erase(searches, nullptr)) {
    for (std::unique_ptr<Search>& search : searches) {
      if (auto result = turn(search, kStepsInATurn)) return *std::move(result);
    }
  }
  return gave_up;
}

}  // namespace

CheckResult SearchWingGong(const BoundHistory& history,
                           std::span<const OpIndex> operations,
                           Budget& budget) {
  try {
    Problem problem(history, operations, budget);
    return TakeTurns(problem);
  } catch (const OutOfBudget& limit) {
    return {.reason = limit.what()};
  } catch (const std::bad_alloc&) {
    return {.reason = "the system has no more memory"};
  }
}

}  // namespace plumbline::internal
