// Coins and choices as a schedule has them, and seeded ones once it has no
// more. It takes the schedule's liberties where they can still be taken.

#ifndef PLUMBLINE_STRESS_EXPLORE_SCRIPTED_LUCK_H_
#define PLUMBLINE_STRESS_EXPLORE_SCRIPTED_LUCK_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class ScriptedLuck : public Luck {
 public:
  // `script` must outlive it.
  explicit ScriptedLuck(const Schedule& script)
      : script_(script), used_(script.threads.size()) {}

  bool Draw(int thread, Use use, double probability) override {
    const Schedule::Thread& plan = script_.threads[thread];
    const std::string& bits = use == Use::kCoin     ? plan.coins
                              : use == Use::kChoice ? plan.choices
                                                    : plan.picks;
    const std::size_t next =
        used_[thread][static_cast<int>(std::min(use, Use::kPick))]++;
    return next < bits.size() ? bits[next] == '1' : spare_.Chance(probability);
  }

  std::optional<std::size_t> ChooseStore(const Execution& execution,
                                         StoreChoice& choice) override {
    const Origin now = execution.origin();
    const std::vector<Schedule::Lag>& lags = script_.threads[now.thread].lags;
    const auto lag =
        std::ranges::lower_bound(lags, now.nth, {}, &Schedule::Lag::nth);
    if (lag == lags.end() || lag->nth != now.nth) return std::nullopt;
    for (std::size_t option = 0; option < choice.size(); ++option) {
      const Origin store = choice.OriginOf(option);
      if (store.thread == lag->store_thread && store.nth == lag->store_nth &&
          choice.Allows(option))
        return option;
    }
    return std::nullopt;
  }

  bool IsSpurious(const Execution& execution) override {
    const Origin now = execution.origin();
    return std::ranges::binary_search(script_.threads[now.thread].spurious,
                                      now.nth);
  }

 private:
  const Schedule& script_;
  std::vector<std::array<std::size_t, 3>> used_;
  Random spare_{0};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SCRIPTED_LUCK_H_
