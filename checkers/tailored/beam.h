// A search that goes forward level by level, and at each follows only the most
// promising ways. Where all of those die, it goes back and takes more, ever
// further and wider, so in the end it leaves none out. Only then does it
// refute.
//
// Its Rules have:
//   Config                Hashable. Ways with equal ones are merged.
//   Start(add)            Calls add(config) for each first way.
//   Expand(config, states, add)    Calls add(move, config) for each step.
//   Judge(config)         Its Standing. A step raises the level or keeps it.
//   Proof(trail, end, states)      For a way at kLastLevel.
//   Refutation(config)    If no way got further than that one.
//   TakeWork()            The steps that it has made since it was last asked.
// A way may also have `states`, which are not compared. The Rules then have
// Arrive(steps), which gives them and may drop steps that add none, and a step
// that keeps the level must use a spare. They also have Height(config), which
// is a stack's: a level bears on a later one only if nothing in between is much
// lower.

#ifndef PLUMBLINE_CHECKERS_TAILORED_BEAM_H_
#define PLUMBLINE_CHECKERS_TAILORED_BEAM_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/container/node_hash_map.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/search/turns.h"

namespace plumbline::internal {

inline constexpr std::uint32_t kLastLevel = ~std::uint32_t{0};
inline constexpr std::size_t kEveryWay = std::size_t{1} << 40;

// Within a level, the way with the fewest spares used goes first, and then the
// one of least cost.
struct Standing {
  std::uint32_t level;
  std::uint32_t spares;
  std::int64_t cost;
  std::uint32_t open;  // The number of calls in it, for the accounts.
};

// A step into a way. Those into one way stand together in the trail, and the
// way is known by the place of the first.
struct BeamStep {
  bool is_start() const { return from == kLastLevel; }

  std::uint32_t from = kLastLevel;
  std::uint32_t move = 0;
  std::uint32_t states_before = 0;
};
using BeamSteps = absl::InlinedVector<BeamStep, 3>;
using BeamTrail = std::vector<BeamStep>;

// The moves that lead to `end` by first steps, in order.
inline std::vector<std::uint32_t> MovesTo(const BeamTrail& trail,
                                          std::uint32_t end) {
  std::vector<std::uint32_t> moves;
  for (; !trail[end].is_start(); end = trail[end].from)
    moves.push_back(trail[end].move);
  std::ranges::reverse(moves);
  return moves;
}

template <typename Rules>
class Beam : public Search {
 public:
  // `rules` may be a reference.
  template <typename... Arguments>
  Beam(Budget& budget, std::size_t width, Arguments&&... arguments)
      : rules_(std::forward<Arguments>(arguments)...),
        budget_(budget),
        memory_(budget),
        width_(width) {
    rules_.Start([this](Config config) {
      Add(std::move(config)).second->emplace_back();
    });
    Save();
  }

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    budget_.CheckTime();
    for (work_ += rules_.TakeWork(); work_ < steps;
         work_ += rules_.TakeWork()) {
      if (levels_.empty()) {
        if (!pruned_) return rules_.Refutation(furthest_);
        GoBack();
      }
      Level& level = levels_.begin()->second;
      // Ways that need a spare come last, so it looks further while none leads
      // on.
      const std::size_t width = WidthAt(levels_.begin()->first);
      if (level.queue.empty() || escaped_ >= width ||
          expanded_ >= (escaped_ > 0 ? 4 : 64) * width) {
        FinishLevel();
      } else if (auto result = ExpandBest(level)) {
        return result;
      }
    }
    work_ -= steps;
    return std::nullopt;
  }

 private:
  using Config = typename std::remove_reference_t<Rules>::Config;

  using Held = std::pair<const Config, BeamSteps>;
  struct Queued {
    bool operator>(const Queued& other) const {
      return std::tie(spares, cost, serial) >
             std::tie(other.spares, other.cost, other.serial);
    }

    std::uint32_t spares;
    std::uint32_t serial;
    std::int64_t cost;
    Held* held;
  };
  struct Level {
    absl::node_hash_map<Config, BeamSteps> ways;
    std::vector<Queued> queue;  // A heap.
  };
  struct Checkpoint {
    std::uint32_t level;
    std::size_t trail_size;
    bool pruned;
    std::vector<Held> ways;
  };

  static constexpr bool kHasStates =
      requires(Rules& rules, BeamSteps& steps) { rules.Arrive(steps); };
  static constexpr std::size_t kWayBytes = 2 * (sizeof(Held) + sizeof(Queued));
  static constexpr std::uint64_t kStepsForAWay = 12;
  static constexpr std::uint64_t kTicksBetweenLooks = 8192;
  static constexpr std::uint32_t kCheckpointLevels = 32;

  // Makes room in the account for what is held now, and some more.
  void Account() {
    const std::size_t bytes = (live_ + saved_) * (kWayBytes + 8 * most_open_) +
                              2 * trail_.capacity() * sizeof(BeamStep);
    if (bytes <= charged_) return;
    memory_.Charge(bytes + bytes / 8 - charged_);
    charged_ = bytes + bytes / 8;
  }

  // Gives its level, and the steps into it.
  std::pair<std::uint32_t, BeamSteps*> Add(Config config) {
    const Standing standing = rules_.Judge(config);
    work_ += kStepsForAWay + standing.open / 4;
    most_open_ = std::max(most_open_, standing.open);
    ticks_ += 16 + standing.open;
    if (ticks_ > kTicksBetweenLooks) {
      ticks_ = 0;
      budget_.CheckTime();
      Account();
    }
    Level& level = levels_[standing.level];
    const auto [held, added] = level.ways.try_emplace(std::move(config));
    if (added) {
      ++live_;
      level.queue.push_back({standing.spares,
                             static_cast<std::uint32_t>(level.ways.size()),
                             standing.cost, &*held});
      std::ranges::push_heap(level.queue, std::greater<Queued>());
    }
    return {standing.level, &held->second};
  }

  std::optional<CheckResult> ExpandBest(Level& level) {
    const std::uint32_t here = levels_.begin()->first;
    std::ranges::pop_heap(level.queue, std::greater<Queued>());
    auto& [config, steps] = *level.queue.back().held;
    level.queue.pop_back();
    std::uint32_t states = 0;
    if constexpr (kHasStates) {
      states = rules_.Arrive(steps);
      if (expanded_ == 0 && width_ < kEveryWay && here == heights_.size())
        heights_.push_back(rules_.Height(config));
    }
    if (expanded_++ == 0) furthest_ = config;
    if (trail_.size() > UINT32_MAX / 2)
      throw OutOfBudget("the search took more than 2^31 steps at once");
    const auto id = static_cast<std::uint32_t>(trail_.size());
    trail_.insert(trail_.end(), steps.begin(), steps.end());
    if (here == kLastLevel) return rules_.Proof(trail_, id, states);
    bool escapes = false;
    rules_.Expand(config, states, [&](std::uint32_t move, Config next) {
      const auto [there, into] = Add(std::move(next));
      escapes |= there > here;
      if (kHasStates || into->empty()) into->push_back({id, move, states});
    });
    escaped_ += escapes ? 1 : 0;
    return std::nullopt;
  }

  void FinishLevel() {
    const auto& [number, level] = *levels_.begin();
    reached_ = number;
    pruned_ |= !level.queue.empty();
    live_ -= level.ways.size();
    levels_.erase(levels_.begin());
    escaped_ = expanded_ = 0;
    if (!levels_.empty() && width_ < kEveryWay && live_ <= 16 * width_ &&
        reached_ >= checkpoints_.back().level + kCheckpointLevels)
      Save();
  }

  void Save() {
    Checkpoint saved = {reached_, trail_.size(), pruned_};
    for (const auto& [number, level] : levels_) {
      for (const Queued& queued : level.queue)
        saved.ways.push_back(*queued.held);
    }
    saved_ += saved.ways.size();
    checkpoints_.push_back(std::move(saved));
  }

  std::size_t WidthAt(std::uint32_t level) const {
    return level < doublings_.size() ? width_ << doublings_[level] : width_;
  }

  // Those that seem not to bear on the failure stay as they are. With enough
  // tries there are none.
  void WidenLevels(std::uint8_t tries) {
    const std::uint32_t end = reached_ + kCheckpointLevels;
    if (doublings_.size() < end) doublings_.resize(end);
    const std::int64_t slack = std::int64_t{3} << std::max(0, tries - 6);
    std::int64_t lowest = INT32_MAX;
    std::uint32_t since = 0;
    for (std::uint32_t level = end; level-- > checkpoints_.back().level;) {
      if (kHasStates && level <= reached_) {
        lowest = std::min<std::int64_t>(lowest, heights_[level]);
        const bool bears = heights_[level] <= lowest + slack &&
                           heights_[level] >= heights_[reached_] - 5 * slack;
        since = bears ? 0 : since + 1;
      }
      if (since <= kCheckpointLevels)
        doublings_[level] = std::max(doublings_[level], tries);
    }
  }

  // How often it has now failed at about this level.
  std::uint8_t CountFailure() {
    constexpr int kMostTries = 31;
    const std::uint32_t stretch = reached_ / kCheckpointLevels;
    const int before = std::max(
        {failures_[stretch - 1], failures_[stretch], failures_[stretch + 1]});
    return failures_[stretch] =
               static_cast<std::uint8_t>(std::min(before + 1, kMostTries));
  }

  void GoBack() {
    const std::uint8_t tries = CountFailure();
    const std::uint64_t back = std::uint64_t{kCheckpointLevels / 8}
                               << std::min(2 * tries, 32);
    while (checkpoints_.size() > 1 && checkpoints_.back().pruned &&
           checkpoints_.back().level + back > reached_) {
      saved_ -= checkpoints_.back().ways.size();
      checkpoints_.pop_back();
    }
    WidenLevels(tries);
    const Checkpoint& saved = checkpoints_.back();
    reached_ = saved.level;
    pruned_ = saved.pruned;
    trail_.resize(saved.trail_size);
    for (const auto& [config, steps] : saved.ways) *Add(config).second = steps;
  }

  Rules rules_;
  Budget& budget_;
  MemoryAccount memory_;
  std::size_t charged_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t ticks_ = 0;
  std::uint32_t most_open_ = 0;

  std::map<std::uint32_t, Level> levels_;
  std::size_t live_ = 0;
  BeamTrail trail_;
  bool pruned_ = false;
  Config furthest_;
  std::uint32_t reached_ = 0;
  // Of the first level's ways: all that were followed, and those that led on.
  std::size_t expanded_ = 0;
  std::size_t escaped_ = 0;

  const std::size_t width_;
  std::vector<std::uint8_t> doublings_;  // Of each level's width.
  std::vector<Checkpoint> checkpoints_;
  std::size_t saved_ = 0;
  std::map<std::uint32_t, std::uint8_t> failures_;  // By stretch of levels.
  std::vector<std::int32_t> heights_;  // Of each level's first best way.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_BEAM_H_
