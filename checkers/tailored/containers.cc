// Which searches a queue, a stack or a priority queue gets.

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/checkers/tailored/counts.h"
#include "plumbline/checkers/tailored/queue_search.h"
#include "plumbline/checkers/tailored/repair.h"
#include "plumbline/checkers/tailored/stack_search.h"
#include "plumbline/checkers/tailored/tailored.h"

namespace plumbline::internal {
namespace {

// Whether each value is pushed just once, and not among the first items.
std::vector<bool> LoneValues(const Uses& uses) {
  std::vector<int> pushes(uses.values);
  for (const Use& use : uses.all) {
    if (use.does == Does::kPush)
      pushes[use.value] += use.index == kNoUse ? 2 : 1;
  }
  std::vector<bool> lone;
  lone.reserve(pushes.size());
  for (const int count : pushes) lone.push_back(count <= 1);
  return lone;
}

// Without some values' calls, the capacity and the refused pushes, a
// linearizable history is still one. So a violation here is one of the whole.
std::optional<CheckResult> MonitorLoneValues(const Uses& uses,
                                             const std::vector<bool>& lone) {
  const History& whole = uses.history->history();
  History part = whole.EmptyCopy();
  std::vector<OpIndex> origin;
  for (const Use& use : uses.all) {
    if (use.does == Does::kFull || (use.value != kAnyValue && !lone[use.value]))
      continue;
    part.AddCopy(whole, whole[use.index]);
    origin.push_back(use.index);
  }
  const auto model = FindModel(uses.history->model().name).value();
  const auto bound = BoundHistory::Bind(part, *model, nullptr);
  std::optional<CheckResult> result;
  if (bound.ok()) result = RunMonitor(*bound);
  if (!result.has_value()) return result;
  for (OpIndex& index : result->order) index = origin[index];
  for (OpIndex& index : result->culprits) index = origin[index];
  return result;
}

// Finds an order with no capacity, and then makes it fit.
class BoundedQueueSearch : public Search {
 public:
  BoundedQueueSearch(const Uses& uses, Budget& budget)
      : uses_(uses), budget_(budget), search_(MakeQueueSearch(uses, budget)) {}

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    std::optional<CheckResult> result = search_->Run(steps);
    if (!result.has_value() || result->verdict != Verdict::kLinearizable ||
        std::exchange(repairing_, true))
      return result;
    search_ = MakeRepairOf(uses_, budget_, result->order);
    return std::nullopt;
  }

 private:
  const Uses& uses_;
  Budget& budget_;
  std::unique_ptr<Search> search_;
  bool repairing_ = false;
};

class ContainerSearch : public Search {
 public:
  ContainerSearch(Uses uses, Budget& budget)
      : uses_(std::move(uses)), budget_(budget) {}

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    if (!std::exchange(begun_, true)) {
      if (auto violation = Begin()) return violation;
    }
    return turns_.Run(steps);
  }

 private:
  std::optional<CheckResult> Begin() {
    const std::vector<bool> lone = LoneValues(uses_);
    std::optional<CheckResult> relaxed = MonitorLoneValues(uses_, lone);
    if (relaxed.has_value() && relaxed->verdict == Verdict::kViolation)
      return relaxed;
    if (auto violation = RefuteByCounts(uses_)) return violation;

    const bool drafted =
        relaxed.has_value() && std::ranges::count(lone, false) == 0;
    if (drafted) {
      turns_.Add(
          [this, order = std::move(relaxed->order)] {
            return MakeRepairOf(uses_, budget_, order);
          },
          /*share=*/4);
    } else if (uses_.leaves != Leaves::kNewest) {
      turns_.Add([this] { return MakeRepair(uses_, budget_); });
    }
    if (uses_.leaves == Leaves::kNewest) {
      turns_.Add([this] { return MakeStackSearch(uses_, budget_); },
                 /*share=*/drafted ? 1 : 8);
      turns_.Add([this] { return MakeStackWindows(uses_, budget_); });
    } else if (uses_.leaves == Leaves::kOldest && !drafted) {
      turns_.Add([this] {
        return std::make_unique<BoundedQueueSearch>(uses_, budget_);
      });
    }
    return std::nullopt;
  }

  const Uses uses_;
  Budget& budget_;
  Turns turns_;
  bool begun_ = false;
};

}  // namespace

std::unique_ptr<Search> MakeContainerSearch(const BoundHistory& history,
                                            std::span<const OpIndex>,
                                            Budget& budget) {
  std::optional<Uses> uses = Uses::Of(history);
  if (!uses.has_value()) return nullptr;
  return std::make_unique<ContainerSearch>(*std::move(uses), budget);
}

}  // namespace plumbline::internal
