// The luck of a sampling strategy: fair coins, and liberties in a manner that
// each schedule draws anew.

#ifndef PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_
#define PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class SampledLuck final : public SeededLuck {
 public:
  enum class Lags : std::uint8_t {
    kEverywhere,  // Each load reads the oldest store that it may.
    kByCell,      // So do the loads of some cells, whose stores travel slowly.
    kByLoad,      // Some loads read any old store.
  };

  explicit SampledLuck(Random& random) : SeededLuck(random), random_(random) {}

  // For the next schedule, if it may take liberties.
  void Prepare(Lags lags);

  std::optional<std::size_t> ChooseStore(const Execution& execution,
                                         StoreChoice& choice) override;
  bool IsSpurious(const Execution& execution) override;

  // While it is set there are none, so that no hang rests on them.
  bool fair = false;

 private:
  struct Cell {
    const void* address;
    int lags_left;
  };

  bool IsSlow(const void* address);

  Random& random_;
  Lags lags_ = Lags::kByLoad;
  double lag_chance_ = 0;
  std::vector<Cell> cells_;
  int spurious_left_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SAMPLED_LUCK_H_
