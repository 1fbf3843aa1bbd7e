// The strategies that draw schedules at random.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "plumbline/stress/explore/sampled_luck.h"
#include "plumbline/stress/explore/strategy.h"

namespace plumbline::internal {
namespace {

std::uint64_t SeedOfBatch(const ExploreOptions& options, std::uint64_t batch) {
  const std::uint64_t shard =
      Random(Random(options.seed).Next() + options.shard.index).Next();
  return Random(shard + batch).Next();
}

class Sampler : public Strategy, private Director {
 public:
  Sampler(const ExploreOptions& options, std::uint64_t batch)
      : options_(options),
        random_(SeedOfBatch(options, batch)),
        opening_(batch < 4 ? 16 : 0) {}

  Ending RunNext(Execution& execution,
                 std::span<const std::uint64_t> operations) final {
    if (execution.instrumented()) {
      // Real code often spins for a while, and only then goes to sleep.
      execution.SetPatience(random_.Chance(0.25) ? 64 : 4);
      // Few faults need that, and it makes the rest harder to hit.
      execution.rules().allocations_are_steps = random_.Chance(0.1);
    }
    const bool first = usual_length_ == 0;
    if (execution.host().venue.rules.weak) DrawMemory(execution, first);
    execution.Start(operations, luck_);
    if (first) usual_length_ = 4 * operations.size();
    Prepare(execution);
    const int crashes =
        options_.crashes > 0 ? random_.Below(options_.crashes + 1) : 0;
    DrawPoints(std::min(crashes, execution.threads()), crash_points_);

    // A body may go on for long with no return.
    constexpr std::uint64_t kFairStretch = 2000;
    fair_until_ = 0;
    Ending ending;
    const std::vector<Move>& moves = execution.schedule().moves;
    while (!execution.done() && ending.kind == Ending::Kind::kFinished) {
      if (StepsUntilFair(execution) == 0) {
        luck_.fair = true;
        ending = RunFairlyToReturn(
            execution, random_, options_.max_steps,
            execution.has_spare_threads() ? kFairStretch : UINT64_MAX);
        fair_until_ = moves.size();
        luck_.fair = false;
      } else if (Reached(crash_points_, moves.size())) {
        execution.Crash(Pick(execution).thread);
      } else {
        execution.Run(*this);
      }
    }
    usual_length_ =
        first ? moves.size() + 1 : (7 * usual_length_ + moves.size() + 7) / 8;
    return ending;
  }

 protected:
  virtual void Prepare(const Execution& execution) = 0;
  // Of a runnable thread.
  virtual Turn Pick(const Execution& execution) = 0;

  // By a multiplication, which is far quicker than Below's division.
  int AnyOf(std::span<const int> threads) {
    return threads[(random_.Next() >> 32) * threads.size() >> 32];
  }

  // Steps at which something is to happen, the first last.
  void DrawPoints(int count, std::vector<std::uint64_t>& points) {
    points.resize(count);
    for (std::uint64_t& point : points) point = random_.Below(usual_length_);
    std::sort(points.begin(), points.end(), std::greater<>());
  }

  static bool Reached(std::vector<std::uint64_t>& points, std::uint64_t step) {
    if (points.empty() || points.back() > step) return false;
    points.pop_back();
    return true;
  }

  static std::uint64_t StepsUntil(const std::vector<std::uint64_t>& points,
                                  std::uint64_t step) {
    return points.empty() ? Target::kNoLimit
                          : std::max(points.back(), step + 1) - step;
  }

  const ExploreOptions& options_;
  Random random_;

 private:
  // Interleavings have fewer steps, and so their faults are easier to hit.
  // Where all is seq_cst they are all that there is.
  void DrawMemory(Execution& execution, bool first) {
    using enum SampledLuck::Lags;
    const bool is_opening = opening_ > 0;
    if (is_opening) --opening_;
    const bool weak =
        execution.may_lag && (first || (execution.counts().weak_orders &&
                                        (is_opening || random_.Chance(0.8))));
    execution.rules().weak = weak;
    whole_calls_ = weak && (first || random_.Chance(is_opening ? 0.9 : 0.3));
    calls_early_ = whole_calls_ || (weak && random_.Chance(0.5));
    const double by_cell = whole_calls_ ? 0.8 : 0.3;
    luck_.Prepare(first                     ? kEverywhere
                  : random_.Chance(by_cell) ? kByCell
                                            : kByLoad);
    in_call_ = -1;
  }

  // A call can miss only the stores of calls that it overlaps.
  static int AnyAtACall(const Execution& execution) {
    for (const int thread : execution.runnable()) {
      if (execution.thread(thread).at_call) return thread;
    }
    return -1;
  }

  // Calls that overlap but run one after another leave the most to stale reads:
  // each can see any part of those before it. Returns come last.
  int GoOnWithACall(const Execution& execution) {
    const auto is_mid_call = [&](int index) {
      const Execution::ThreadView& thread = execution.thread(index);
      return thread.status == Execution::ThreadView::Status::kRunnable &&
             !thread.at_return;
    };
    if (in_call_ >= 0 && is_mid_call(in_call_) &&
        !execution.last_step().gives_way)
      return in_call_;
    const std::span<const int> runnable = execution.runnable();
    const bool any = std::ranges::any_of(runnable, is_mid_call);
    do {
      in_call_ = AnyOf(runnable);
    } while (any && !is_mid_call(in_call_));
    return in_call_;
  }

  // An unfair schedule can keep a correct object from ever returning.
  std::uint64_t StepsUntilFair(const Execution& execution) const {
    // Threads that the code starts take their steps outside any call.
    constexpr std::uint64_t kForSpareThreads = 5000;
    if (execution.runnable().empty()) return 0;
    const std::uint64_t most =
        200 * execution.threads() +
        (execution.has_spare_threads() ? kForSpareThreads : 0);
    return most - std::min<std::uint64_t>(
                      {most, execution.steps_since_return(),
                       execution.schedule().moves.size() - fair_until_});
  }

  Turn NextTurn(const Execution& execution) final {
    const std::uint64_t step = execution.schedule().moves.size();
    const std::uint64_t most = StepsUntilFair(execution);
    if (most == 0 || (!crash_points_.empty() && crash_points_.back() <= step))
      return {};
    if (const int caller = calls_early_ ? AnyAtACall(execution) : -1;
        caller >= 0)
      return {caller, 1};
    if (whole_calls_) return {GoOnWithACall(execution), 1};
    const Turn turn = Pick(execution);
    return {turn.thread,
            std::min({turn.steps, StepsUntil(crash_points_, step), most})};
  }

  // The first few dozen schedules go mostly to the faults of a stale read or
  // two, which are quick to find.
  int opening_;  // How many of them are left.
  SampledLuck luck_{random_};
  bool calls_early_ = false;
  bool whole_calls_ = false;
  int in_call_ = -1;
  std::uint64_t usual_length_ = 0;
  std::uint64_t fair_until_ = 0;  // The step at which it last stopped being so.
  std::vector<std::uint64_t> crash_points_;
};

class RandomStrategy : public Sampler {
 public:
  using Sampler::Sampler;

 private:
  // Some faults need threads to alternate closely, others a long stall.
  void Prepare(const Execution& execution) override {
    constexpr std::array kSwitchChances = {1.0, 0.5, 0.2, 0.1, 0.05, 0.03};
    switch_chance_ = kSwitchChances[random_.Below(kSwitchChances.size())];
    if (switch_chance_ < 1)
      log_of_staying_ = std::log(static_cast<float>(1 - switch_chance_));
    lockstep_ = random_.Chance(0.05);
    stalls_updates_ = execution.instrumented() && random_.Chance(0.5);
    last_ = 0;
  }

  // Lock-free code reads, decides, and then updates. Its faults show when whole
  // calls of other threads fall just before the update.
  int StayUntilAnUpdate(const Execution& execution) {
    const Execution::ThreadView& thread = execution.thread(last_);
    const bool updates = !thread.at_call && !thread.at_return &&
                         thread.access.kind == AccessKind::kReadModifyWrite;
    const std::span<const int> runnable = execution.runnable();
    if (thread.status != Execution::ThreadView::Status::kRunnable ||
        ((updates || thread.at_call) && random_.Chance(updates ? 0.3 : 0.1))) {
      last_ = AnyOf(runnable);
    }
    return last_;
  }

  Turn Pick(const Execution& execution) override {
    const std::span<const int> runnable = execution.runnable();
    if (stalls_updates_) return {StayUntilAnUpdate(execution), 1};
    if (lockstep_) return {runnable[++turn_ % runnable.size()], 1};
    std::uint64_t steps = 1;
    // Geometric, by inversion.
    if (switch_chance_ < 1) {
      steps += static_cast<std::uint64_t>(
          std::log(static_cast<float>(1 - random_.Fraction())) /
          log_of_staying_);
    }
    return {AnyOf(runnable), steps};
  }

  double switch_chance_ = 1;
  float log_of_staying_ = 0;
  bool lockstep_ = false;
  bool stalls_updates_ = false;
  int last_ = 0;
  std::size_t turn_ = 0;
};

class PctStrategy : public Sampler {
 public:
  using Sampler::Sampler;

 private:
  void Prepare(const Execution& execution) override {
    priority_.resize(execution.threads());
    for (double& priority : priority_) priority = random_.Fraction();
    DrawPoints(options_.depth - 1, change_points_);
    leader_ = -1;
  }

  Turn Pick(const Execution& execution) override {
    const std::size_t step = execution.schedule().moves.size();
    if (leader_ >= 0 &&
        (execution.last_step().gives_way || Reached(change_points_, step))) {
      priority_[std::exchange(leader_, -1)] = -1 - random_.Fraction();
    }
    if (leader_ < 0 || roster_version_ != execution.roster_version()) {
      roster_version_ = execution.roster_version();
      const std::span<const int> runnable = execution.runnable();
      leader_ = *std::max_element(
          runnable.begin(), runnable.end(),
          [this](int a, int b) { return priority_[a] < priority_[b]; });
    }
    return {leader_, StepsUntil(change_points_, step)};
  }

  std::vector<double> priority_;
  std::vector<std::uint64_t> change_points_;
  int leader_ = -1;
  std::uint64_t roster_version_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> MakeRandomStrategy(const ExploreOptions& options,
                                             std::uint64_t batch) {
  return std::make_unique<RandomStrategy>(options, batch);
}

std::unique_ptr<Strategy> MakePctStrategy(const ExploreOptions& options,
                                          std::uint64_t batch) {
  return std::make_unique<PctStrategy>(options, batch);
}

}  // namespace plumbline::internal
