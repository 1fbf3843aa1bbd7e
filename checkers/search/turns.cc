#include "plumbline/checkers/search/turns.h"

#include <algorithm>
#include <new>
#include <utility>

#include "plumbline/checkers/budget.h"

namespace plumbline::internal {
namespace {

constexpr std::uint64_t kStepsInATurn = 4096;

}  // namespace

void Turns::Add(Maker make, std::uint64_t share, std::uint64_t head_start) {
  players_.push_back({std::move(make), share, head_start});
}

std::optional<CheckResult> Turns::Play(Player& player, std::uint64_t steps) {
  try {
    if (player.search == nullptr) player.search = player.make();
    return player.search->Run(steps);
  } catch (const OutOfBudget& limit) {
    return CheckResult{.reason = limit.what()};
  } catch (const std::bad_alloc&) {
    return CheckResult{.reason = "the system has no more memory"};
  }
}

std::optional<CheckResult> Turns::Run(std::uint64_t steps) {
  for (std::uint64_t spent = 0; !players_.empty();) {
    if (spent >= steps) return std::nullopt;
    next_ %= players_.size();
    Player& player = players_[next_];
    const std::uint64_t turn = kStepsInATurn * player.share;
    spent += turn;
    std::optional<CheckResult> result = Play(player, turn);
    if (!result.has_value()) {
      if (player.head_start == 0) ++next_;
      player.head_start -= std::min(player.head_start, turn);
      continue;
    }
    if (result->verdict != Verdict::kUndecided) return result;
    if (!result->reason.empty()) gave_up_ = *std::move(result);
    players_.erase(players_.begin() + static_cast<std::ptrdiff_t>(next_));
  }
  return gave_up_;
}

CheckResult Finish(Search& search) {
  while (true) {
    std::optional<CheckResult> result = search.Run(1 << 30);
    if (!result.has_value()) continue;
    if (result->verdict == Verdict::kUndecided && result->reason.empty())
      result->reason = "every search gave up";
    return *std::move(result);
  }
}

}  // namespace plumbline::internal
