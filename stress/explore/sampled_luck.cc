#include "plumbline/stress/explore/sampled_luck.h"

#include <algorithm>
#include <array>

namespace plumbline::internal {

void SampledLuck::Prepare(Lags lags) {
  constexpr std::array kLagChances = {0.2, 0.5, 0.5, 0.9};
  constexpr std::array kMostSpurious = {0, 0, 0, 0, 0, 1, 1, 3};
  const std::uint64_t bits = random_.Next();
  lags_ = lags;
  lag_chance_ = kLagChances[bits % kLagChances.size()];
  spurious_left_ = kMostSpurious[(bits >> 8) % kMostSpurious.size()];
  cells_.clear();
}

// It is drawn anew after a few, or a loop that waits for the cell would go on.
bool SampledLuck::IsSlow(const void* address) {
  constexpr int kLagsInARow = 4;
  auto cell = std::ranges::find(cells_, address, &Cell::address);
  if (cell == cells_.end()) {
    // It takes a slow cell beside a quick one to show stores out of order.
    const double chance = cells_.empty()                ? 0.5
                          : cells_.back().lags_left > 0 ? 0.25
                                                        : 0.75;
    const bool slow = lags_ == Lags::kEverywhere || random_.Chance(chance);
    cell = cells_.insert(cell, {address, slow ? kLagsInARow : 0});
  }
  if (cell->lags_left == 0) return false;
  if (--cell->lags_left == 0 && random_.Chance(0.5))
    cell->lags_left = kLagsInARow;
  return true;
}

std::optional<std::size_t> SampledLuck::ChooseStore(const Execution& execution,
                                                    StoreChoice& choice) {
  constexpr std::size_t kFewEvents = 48;
  const Execution::ThreadView& thread = execution.thread(execution.actor());
  const bool by_load = lags_ == Lags::kByLoad;
  if (fair || thread.spin.spinning() ||
      !(by_load ? random_.Chance(lag_chance_) : IsSlow(thread.access.address)))
    return std::nullopt;
  const std::size_t option =
      by_load ? random_.Below(choice.size()) : choice.size() - 1;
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
