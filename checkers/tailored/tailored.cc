#include "plumbline/checkers/tailored/tailored.h"

#include <algorithm>
#include <array>
#include <utility>

#include "plumbline/checkers/search/partitions.h"
#include "plumbline/checkers/search/wing_gong.h"

namespace plumbline::internal {
namespace {

struct Tailor {
  std::string_view model;
  decltype(&MakeContainerSearch) make;
  // Steps of the general search before this one's first.
  std::uint64_t head_start_per_call;
};

constexpr std::array kTailors = {
    Tailor{"kv", MakeAppendSearch, 0},
    Tailor{"priority-queue", MakeContainerSearch, 0},
    Tailor{"queue", MakeContainerSearch, 0},
    Tailor{"register", MakeRegisterSearch, 24},
    Tailor{"stack", MakeContainerSearch, 0},
};

// Puts its name to the verdict.
class Signed : public Search {
 public:
  explicit Signed(std::unique_ptr<Search> search)
      : search_(std::move(search)) {}

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    if (search_ == nullptr) return CheckResult{};
    std::optional<CheckResult> result = search_->Run(steps);
    if (result.has_value() && result->verdict != Verdict::kUndecided)
      result->engine = kTailored;
    return result;
  }

 private:
  std::unique_ptr<Search> search_;
};

}  // namespace

bool HasTailoredSearch(const Model& model) {
  return std::ranges::count(kTailors, model.name, &Tailor::model) > 0;
}

CheckResult SearchTailored(const BoundHistory& history, Budget& budget,
                           bool alone) {
  constexpr std::uint64_t kHeadStart = 16'384;
  const Tailor& tailor =
      *std::ranges::find(kTailors, history.model().name, &Tailor::model);
  return SearchPartitions(history, budget, [&](std::span<const OpIndex> part) {
    Turns turns;
    if (!alone) {
      turns.Add([&] { return MakeWingGong(history, part, budget); }, 1,
                kHeadStart + tailor.head_start_per_call * part.size());
    }
    turns.Add(
        [&] {
          return std::make_unique<Signed>(tailor.make(history, part, budget));
        },
        /*share=*/history.model().with_capacity ? 16 : 2);
    return Finish(turns);
  });
}

}  // namespace plumbline::internal
