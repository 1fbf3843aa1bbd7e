#include <algorithm>
#include <bit>
#include <string>
#include <vector>

#include "plumbline/stress/explore/strategy.h"

namespace plumbline::internal {
namespace {

class GuidedSampler : public Strategy, private Luck {
 public:
  explicit GuidedSampler(const Guide& guide) : guide_(guide) {}

  Ending RunNext(Execution& execution,
                 std::span<const std::uint64_t> operations) override {
    threads_.resize(execution.threads());
    const std::size_t keep = best_.size() - StepsToGoBack();
    for (Lane& lane : threads_) lane.coins_drawn = lane.choices_drawn = 0;
    following_ = keep > 0;
    execution.Start(operations, *this);
    for (int thread = 0; thread < execution.threads(); ++thread) {
      KeepChoices(execution, thread);
    }
    for (std::size_t first = 0, end = 0; first < keep; first = end) {
      while (end < keep && best_[end] == best_[first]) ++end;
      while (execution.schedule().moves.size() < end) {
        execution.Burst(best_[first].thread,
                        end - execution.schedule().moves.size());
      }
    }
    following_ = false;
    return Extend(execution) ? Ending{} : Ending{Ending::Kind::kPruned};
  }

 private:
  struct Lane {
    std::string coins;    // Of the best schedule.
    std::string choices;  // Known to give the right calls.
    std::size_t coins_drawn = 0;
    std::size_t choices_drawn = 0;
  };

  // Any scale is as likely as another.
  std::size_t AtAnyScale(std::size_t most) {
    const std::size_t scale = std::size_t{2}
                              << random_.Below(std::bit_width(most | 1));
    return std::min(most, random_.Below(scale));
  }

  std::size_t StepsToGoBack() {
    constexpr std::size_t kLocal = 256;
    // Stuck here, so the mistake lies further back: give up some progress.
    if (++failures_ > patience_) {
      best_.resize(best_.size() - AtAnyScale(best_.size()));
      best_progress_ = 0;
      failures_ = 0;
      patience_ += patience_ / 16;
    }
    return AtAnyScale(std::min(kLocal, best_.size()));
  }

  bool Extend(Execution& execution) {
    constexpr std::uint64_t kLongestCall = 100'000;
    const double switch_chance = 1.0 / static_cast<double>(1 + AtAnyScale(32));
    int thread = -1;
    bool accepted = true;
    while (accepted && !guide_.Reached(execution)) {
      if (thread < 0 || !MayStep(execution, thread) ||
          random_.Chance(switch_chance)) {
        thread = PickThread(execution);
      }
      if (thread < 0 || execution.steps_since_return() > kLongestCall)
        return false;
      const StepRecord& step = execution.Step(thread);
      accepted = guide_.Accepts(execution, step);
      if (accepted && step.returned) KeepChoices(execution, thread);
    }
    if (!accepted) KeepIfBest(execution);
    return accepted;
  }

  bool MayStep(const Execution& execution, int thread) const {
    return execution.thread(thread).alive() &&
           guide_.Rank(execution, thread).has_value();
  }

  int PickThread(const Execution& execution) {
    int picked = -1;
    int seen = 0;
    for (int thread = 0; thread < execution.threads(); ++thread) {
      if (MayStep(execution, thread) && random_.Below(++seen) == 0)
        picked = thread;
    }
    return picked;
  }

  void KeepChoices(const Execution& execution, int thread) {
    const std::string& made = execution.schedule().threads[thread].choices;
    std::string& known = threads_[thread].choices;
    if (made.size() > known.size() && guide_.IsOnCourse(execution, thread)) {
      known.append(made, known.size());
    }
  }

  // All but the last step, which went wrong.
  void KeepIfBest(const Execution& execution) {
    std::uint64_t progress = 0;
    for (int thread = 0; thread < execution.threads(); ++thread) {
      progress += execution.thread(thread).calls_completed;
    }
    if (progress < best_progress_) return;
    if (progress > best_progress_) failures_ = 0;
    best_progress_ = progress;
    best_ = execution.schedule().moves;
    best_.pop_back();
    for (int thread = 0; thread < execution.threads(); ++thread) {
      threads_[thread].coins = execution.schedule().threads[thread].coins;
    }
  }

  bool Draw(int thread, Use use, double probability) override {
    // The same each time, so that the best schedule so far still fits.
    if (use >= Use::kPick) return probability >= 0.5;
    Lane& lane = threads_[thread];
    if (use == Use::kChoice) {
      const std::size_t next = lane.choices_drawn++;
      return next < lane.choices.size() ? lane.choices[next] == '1'
                                        : random_.Chance(probability);
    }
    const std::size_t next = lane.coins_drawn++;
    return following_ && next < lane.coins.size() ? lane.coins[next] == '1'
                                                  : random_.Chance(probability);
  }

  const Guide& guide_;
  Random random_{0};
  std::vector<Lane> threads_;
  std::vector<Move> best_;
  std::uint64_t best_progress_ = 0;
  std::uint64_t failures_ = 0;  // Since the last progress.
  std::uint64_t patience_ = 200;
  bool following_ = false;
};

}  // namespace

std::unique_ptr<Strategy> MakeGuidedSampler(const Guide& guide) {
  return std::make_unique<GuidedSampler>(guide);
}

}  // namespace plumbline::internal
