#include "plumbline/checkers/search/wing_gong.h"

#include "plumbline/checkers/search/depth_first.h"
#include "plumbline/checkers/search/frontier.h"

namespace plumbline::internal {
namespace {

class WingGong : public Search {
 public:
  WingGong(const BoundHistory& history, std::span<const OpIndex> operations,
           Budget& budget)
      : problem_(history, operations, budget) {
    constexpr std::uint64_t kHeadStartPerCall = 24;
    turns_.Add([this] { return MakeDepthFirstSearch(problem_); }, 1,
               kHeadStartPerCall * problem_.entries.size());
    AddFrontier(Pendings::kExact);
    if (problem_.completed == problem_.entries.size()) return;
    AddFrontier(Pendings::kReusable);
    AddFrontier(Pendings::kThrifty);
  }

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    for (until_ += steps; problem_.weighted_steps() < until_;) {
      if (auto result = turns_.Run(1)) return result;
    }
    return std::nullopt;
  }

 private:
  void AddFrontier(Pendings pendings) {
    turns_.Add(
        [this, pendings] { return MakeFrontierSearch(problem_, pendings); });
  }

  Problem problem_;
  Turns turns_;
  std::uint64_t until_ = 0;
};

}  // namespace

std::unique_ptr<Search> MakeWingGong(const BoundHistory& history,
                                     std::span<const OpIndex> operations,
                                     Budget& budget) {
  return std::make_unique<WingGong>(history, operations, budget);
}

}  // namespace plumbline::internal
