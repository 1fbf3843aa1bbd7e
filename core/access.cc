#include "plumbline/core/access.h"

#include <random>

#include "plumbline/core/base/text.h"

namespace plumbline {

StepCounts TakeStepCounts() {
  return std::exchange(internal::current_process.steps, {});
}

void SeedCoins(std::uint64_t seed) {
  internal::current_process.coins.emplace(seed);
}

std::string internal::Access::Source() const {
  return site != 0 ? type->locate(site) : FileAndLine(where);
}

bool internal::AccessHook::Flip(const Access& access, double probability) {
  BeforeAccess(access);
  return Coins().Chance(probability);
}

internal::Random& internal::Coins() {
  std::optional<Random>& coins = current_process.coins;
  if (coins.has_value()) return *coins;
  std::random_device system;
  const std::uint64_t high = system();
  return coins.emplace((high << 32) | system());
}

}  // namespace plumbline
