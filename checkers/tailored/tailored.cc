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
};

constexpr std::array kTailors = {
    Tailor{"kv", MakeAppendSearch},
    Tailor{"priority-queue", MakeContainerSearch},
    Tailor{"queue", MakeContainerSearch},
    Tailor{"register", MakeRegisterSearch},
    Tailor{"stack", MakeContainerSearch},
};

// Puts its name to the verdict. Its turns are long for as many steps as it
// mostly needs, and then no longer than the general search's.
class Favoured : public Search {
 public:
  Favoured(std::unique_ptr<Search> search, std::size_t calls)
      : search_(std::move(search)), favour_(kStepsPerCall * calls) {}

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    if (search_ == nullptr) return CheckResult{};
    const std::uint64_t more = std::min(favour_, 15 * steps);
    favour_ -= more;
    std::optional<CheckResult> result = search_->Run(steps + more);
    if (result.has_value() && result->verdict != Verdict::kUndecided)
      result->engine = kTailored;
    return result;
  }

 private:
  static constexpr std::uint64_t kStepsPerCall = 4000;

  std::unique_ptr<Search> search_;
  std::uint64_t favour_;
};

CheckResult SearchPart(const BoundHistory& history,
                       std::span<const OpIndex> part, Budget& budget,
                       bool alone) {
  constexpr std::uint64_t kHeadStart = 16'384;
  constexpr std::uint64_t kHeadStartPerCall = 32;
  const Tailor& tailor =
      *std::ranges::find(kTailors, history.model().name, &Tailor::model);
  const auto general = [&] { return MakeWingGong(history, part, budget); };
  Turns turns;
  if (!alone)
    turns.Add(general, 1, kHeadStart + kHeadStartPerCall * part.size());
  bool shared_memory = false;
  turns.Add([&] {
    std::unique_ptr<Search> search = tailor.make(history, part, budget);
    shared_memory = !alone && search != nullptr;
    return std::make_unique<Favoured>(std::move(search), part.size());
  });
  CheckResult result = Finish(turns);
  if (result.verdict != Verdict::kUndecided || !shared_memory) return result;
  // With all the memory to itself, it may get further.
  turns.Add([&] {
    budget.CheckTime();
    return general();
  });
  return Finish(turns);
}

}  // namespace

bool HasTailoredSearch(const Model& model) {
  return !model.monitor &&
         std::ranges::count(kTailors, model.name, &Tailor::model) > 0;
}

CheckResult SearchTailored(const BoundHistory& history, Budget& budget,
                           bool alone) {
  return SearchPartitions(history, budget, [&](std::span<const OpIndex> part) {
    return SearchPart(history, part, budget, alone);
  });
}

}  // namespace plumbline::internal
