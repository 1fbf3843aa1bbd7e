#include "plumbline/stress/explore/least_orders.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "plumbline/stress/explore/loose_replay.h"
#include "plumbline/stress/explore/strategy.h"

namespace plumbline::internal {
namespace {

constexpr Strength kCostly = kSequential | kFencedAfter;

int CostOf(const OrderSites& sites) {
  int cost = 0;
  for (const OrderSite& site : sites)
    cost += std::popcount(site.added) + (site.added != 0 ? 2 : 0) +
            ((site.added & kCostly) != 0 ? 8 : 0);
  return cost;
}

class OrderSearch {
 public:
  OrderSearch(Host& host, const ExploreOptions& options, Remedy remedy,
              std::vector<Failure> failures)
      : host_(host),
        options_(options),
        remedy_(remedy),
        sites_(host.orders.emplace()),
        failures_(std::move(failures)) {}

  LeastOrders Run(std::span<const std::uint64_t> operations) && {
    using enum LeastOrders::Outcome;
    constexpr std::uint64_t kMostRounds = 100;
    constexpr std::uint64_t kMostEffort = 40'000'000;
    for (std::uint64_t round = 0; round < kMostRounds && Effort() < kMostEffort;
         ++round) {
      if (!Saturate()) return {kNoneHelps, sites_, std::move(failures_)};
      const std::size_t known = sites_.size();
      TakeTheCheapest();
      // A site that only a weaker run reaches may offer a cheaper change.
      if (sites_.size() == known && !Sample(operations, round))
        return {kFound, sites_, std::move(failures_)};
    }
    return {kGaveUp, sites_, std::move(failures_)};
  }

 private:
  // One bit of what is added to one site.
  using Change = std::pair<std::size_t, Strength>;

  std::uint64_t Effort() const {
    return spent_ + (execution_.has_value() ? execution_->effort() : 0);
  }

  Execution& ExecutionOf(int callers) {
    if (!execution_.has_value() || execution_->callers() != callers) {
      spent_ = Effort();
      execution_.emplace(host_, callers).hasty = true;
      judge_ = {};
    }
    return *execution_;
  }

  // The one that recurs is tried first the next time.
  bool NoFailureRecurs() {
    const auto recurring = std::ranges::find_if(failures_, [&](auto& failure) {
      Execution& execution = ExecutionOf(failure.schedule.callers());
      return ReplayLoosely(failure.schedule, Ending{failure.ending}.hangs(),
                           options_, execution, judge_)
          .has_value();
    });
    if (recurring == failures_.end()) return true;
    std::iter_swap(failures_.begin(), recurring);
    return false;
  }

  // Makes every site as strong as it may be. Returns whether that is enough.
  bool Saturate() {
    const auto most = [this](const OrderSite& site) -> Strength {
      const bool fences =
          remedy_ == Remedy::kFences && site.role != OrderSite::Role::kFence;
      return site.Lacking() & ~(fences ? kSequential : kFencedAfter);
    };
    while (true) {
      for (OrderSite& site : sites_) site.added = most(site);
      const bool enough = NoFailureRecurs();
      // It may have met new ones.
      if (std::ranges::all_of(sites_, [&](const OrderSite& site) {
            return site.added == most(site);
          }))
        return enough;
    }
  }

  // Which least change it ends at depends on the order, so it tries several.
  void TakeTheCheapest() {
    constexpr int kOrders = 6;
    const OrderSites strongest = sites_;
    OrderSites cheapest = sites_;
    for (int attempt = 0; attempt < kOrders; ++attempt) {
      std::ranges::copy(strongest, sites_.begin());
      TakeBack(ChangesAmong(kCostly));
      TakeBack(ChangesAmong(kAcquiring | kReleasing));
      if (CostOf(sites_) < CostOf(cheapest)) cheapest = sites_;
    }
    std::ranges::copy(cheapest, sites_.begin());
  }

  // Shuffled.
  std::vector<Change> ChangesAmong(Strength bits) {
    std::vector<Change> changes;
    for (std::size_t site = 0; site < sites_.size(); ++site) {
      for (Strength bit = 1; bit <= kFencedAfter; bit *= 2) {
        if ((sites_[site].added & bits & bit) == 0) continue;
        changes.emplace_back(site, bit);
        std::swap(changes.back(), changes[random_.Below(changes.size())]);
      }
    }
    return changes;
  }

  // All of them if it can, and else what it can of each half.
  void TakeBack(std::span<const Change> changes) {
    const auto toggle = [&] {
      for (const auto& [site, bit] : changes) sites_[site].added ^= bit;
    };
    toggle();
    if (changes.empty() || NoFailureRecurs()) return;
    toggle();
    if (changes.size() == 1) return;
    TakeBack(changes.first(changes.size() / 2));
    TakeBack(changes.subspan(changes.size() / 2));
  }

  // Returns whether it found a failure.
  bool Sample(std::span<const std::uint64_t> operations, std::uint64_t batch) {
    constexpr std::uint64_t kEffort = 1'000'000;
    Execution& execution = ExecutionOf(static_cast<int>(operations.size()));
    const auto strategy = MakeRandomStrategy(options_, batch);
    const std::uint64_t end = execution.effort() + kEffort;
    for (std::uint64_t runs = 0; runs + execution.effort() < end; ++runs) {
      const Ending ending = strategy->RunNext(execution, operations);
      if (auto failure = ViolationIn(execution, ending, judge_)) {
        failures_.push_back(*std::move(failure));
        return true;
      }
    }
    return false;
  }

  Host& host_;
  const ExploreOptions& options_;
  const Remedy remedy_;
  OrderSites& sites_;  // It grows as they are met.
  std::vector<Failure> failures_;
  std::optional<Execution> execution_;
  Judge judge_;
  std::uint64_t spent_ = 0;  // By earlier executions.
  Random random_{1};
};

}  // namespace

LeastOrders FindLeastOrders(Host& host, const ExploreOptions& options,
                            std::span<const std::uint64_t> operations,
                            Remedy remedy, std::vector<Failure> failures) {
  return OrderSearch(host, options, remedy, std::move(failures))
      .Run(operations);
}

}  // namespace plumbline::internal
