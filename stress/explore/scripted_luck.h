// Coins and choices as a schedule has them, and seeded ones once it has no
// more.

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

 private:
  const Schedule& script_;
  std::vector<std::array<std::size_t, 3>> used_;
  Random spare_{0};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SCRIPTED_LUCK_H_
