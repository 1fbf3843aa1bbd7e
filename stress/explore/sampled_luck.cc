#include "plumbline/stress/explore/sampled_luck.h"

#include <array>

namespace plumbline::internal {

void SampledLuck::DrawRates() {
  // Most faults need one stale read among fresh ones, and some need all stale.
  constexpr std::array kLagChances = {0.2, 0.5, 0.5, 0.9};
  constexpr std::array kMostSpurious = {0, 0, 0, 0, 0, 1, 1, 3};
  const std::uint64_t bits = random_.Next();
  lag_chance_ = kLagChances[bits % kLagChances.size()];
  spurious_left_ = kMostSpurious[(bits >> 8) % kMostSpurious.size()];
}

std::optional<std::size_t> SampledLuck::ChooseStore(const Execution& execution,
                                                    StoreChoice& choice) {
  constexpr std::size_t kFewEvents = 48;
  if (fair || execution.thread(execution.actor()).spin.spinning() ||
      !random_.Chance(lag_chance_))
    return std::nullopt;
  const std::size_t option = random_.Below(choice.size());
  // A store that lags, or a choice that is not evident, mostly gives what
  // another order of the steps would.
  if (choice.Writes(option) && !random_.Chance(0.25)) return std::nullopt;
  const bool allowed = choice.IsEvident(option) ||
                       (choice.events() <= kFewEvents && random_.Chance(0.1) &&
                        choice.Allows(option));
  return allowed ? std::optional(option) : std::nullopt;
}

bool SampledLuck::IsSpurious(const Execution& /*execution*/) {
  if (fair || spurious_left_ == 0 || !random_.Chance(0.4)) return false;
  --spurious_left_;
  return true;
}

}  // namespace plumbline::internal
