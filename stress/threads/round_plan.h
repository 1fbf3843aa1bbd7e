// The rounds of a stress run. The seed alone fixes them, so its shards together
// make just the rounds of the whole.

#ifndef PLUMBLINE_STRESS_THREADS_ROUND_PLAN_H_
#define PLUMBLINE_STRESS_THREADS_ROUND_PLAN_H_

#include <algorithm>
#include <cstdint>
#include <optional>

#include "plumbline/core/base/random.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/threads/delays.h"

namespace plumbline::internal {

struct Round {
  std::uint64_t number;  // From 1, over all shards.
  std::uint64_t operations;
  Tempo tempo;
  std::uint64_t seed;
};

class RoundPlan {
 public:
  RoundPlan(const Target& target, const StressOptions& options)
      : target_(target),
        options_(options),
        random_(options.seed),
        operations_left_(options.operations.value_or(
            options.duration ? Target::kNoLimit
                             : StressOptions::kDefaultOperations)) {}

  // This shard's next; nothing once the operations are spent.
  std::optional<Round> Next() {
    while (operations_left_ > 0) {
      const std::uint64_t operations =
          std::min({options_.round_operations.value_or(DrawLength()),
                    operations_left_, target_.max_operations});
      operations_left_ -= operations;
      const Round round = {++drawn_, operations, Tempo::Draw(random_),
                           random_.Next()};
      if (Owns(options_.shard, round.number - 1)) return round;
    }
    return std::nullopt;
  }

 private:
  // Faults in how an object starts show in short rounds, and faults in reuse in
  // long ones. This mix gives each scale a like share of the operations.
  std::uint64_t DrawLength() {
    const double draw = random_.Fraction();
    const std::uint64_t longest = draw < 0.94 ? 12 : draw < 0.998 ? 200 : 5000;
    return 1 + random_.Below(std::clamp<std::uint64_t>(
                   target_.useful_operations, 1, longest));
  }

  const Target& target_;
  const StressOptions& options_;
  Random random_;
  std::uint64_t operations_left_;
  std::uint64_t drawn_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_ROUND_PLAN_H_
