// The luck of a sampling strategy: fair coins, and liberties at rates that each
// schedule draws anew.

#ifndef PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_
#define PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_

#include <cstddef>
#include <optional>

#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class SampledLuck final : public SeededLuck {
 public:
  explicit SampledLuck(Random& random) : SeededLuck(random), random_(random) {}

  // For the next schedule, if it may take liberties.
  void DrawRates();

  std::optional<std::size_t> ChooseStore(const Execution& execution,
                                         StoreChoice& choice) override;
  bool IsSpurious(const Execution& execution) override;

  // While it is set there are none, so that no hang rests on them.
  bool fair = false;

 private:
  Random& random_;
  double lag_chance_ = 0;
  int spurious_left_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_
