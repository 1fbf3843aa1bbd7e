// FindOrderOfSums. All the numbers are folded into one word by a linear hash;
// the verifier would catch a collision.

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/sums.h"
#include "plumbline/core/base/random.h"

namespace plumbline::internal {
namespace {

// The pending updates that have begun, by what they add.
class PendingSums {
 public:
  static constexpr std::uint32_t kNoKind = ~std::uint32_t{0};
  using Choice = std::array<std::uint32_t, 2>;
  using Used = std::vector<std::uint32_t>;  // How many of each kind.

  void Add(std::uint64_t amount, OpIndex index) {
    constexpr std::size_t kMostPaired = 512;
    const auto [place, added] =
        kind_of_amount_.try_emplace(amount, calls_.size());
    const std::uint32_t kind = place->second;
    if (added) {
      calls_.emplace_back();
      amounts_.push_back(amount);
      std::vector<Choice>& alone = choices_[amount];
      alone.insert(alone.begin(), {kind, kNoKind});
      for (std::uint32_t other = 0; other <= kind && kind < kMostPaired;
           ++other)
        choices_[amount + amounts_[other]].push_back({kind, other});
    }
    calls_[kind].push_back(index);
  }

  // One or two that add up to `amount` and are not yet used; else null.
  const Choice* Find(std::uint64_t amount, const Used& used) const {
    const auto found = choices_.find(amount);
    if (found == choices_.end()) return nullptr;
    const auto has = [&](std::uint32_t kind, std::size_t count) {
      return kind == kNoKind || (kind < used.size() ? used[kind] : 0) + count <=
                                    calls_[kind].size();
    };
    for (const Choice& choice : found->second) {
      if (has(choice[0], 1) && has(choice[1], choice[0] == choice[1] ? 2 : 1))
        return &choice;
    }
    return nullptr;
  }

  OpIndex Take(std::uint32_t kind, Used& used) const {
    used.resize(calls_.size());
    return calls_[kind][used[kind]++];
  }

 private:
  absl::flat_hash_map<std::uint64_t, std::uint32_t> kind_of_amount_;
  std::vector<std::uint64_t> amounts_;
  std::vector<std::vector<OpIndex>> calls_;
  absl::flat_hash_map<std::uint64_t, std::vector<Choice>> choices_;
};

class SumBeam {
 public:
  SumBeam(const BoundHistory& history, const Sums& sums, std::size_t width,
          std::int64_t& work_left)
      : history_(history), sums_(sums), width_(width), work_left_(work_left) {
    Random random(1);
    for (std::size_t i = 0; i < sums.numbers; ++i)
      weights_.push_back(random.Next() | 1);
    Way& first = ways_.emplace_back();
    if (sums.start.has_value()) first.sum = Folded(*sums.start);
  }

  std::optional<CheckResult> Run() && {
    std::vector<OpIndex> returns;
    for (const OpIndex index : history_.by_call()) {
      if (!history_[index].pending) returns.push_back(index);
    }
    std::ranges::stable_sort(
        returns, {}, [this](OpIndex index) { return history_[index].ret; });
    auto next = history_.by_call().begin();
    for (const OpIndex due : returns) {
      for (; next != history_.by_call().end() &&
             history_[*next].call <= history_[due].ret;
           ++next) {
        if (!Open(*next)) return std::nullopt;
      }
      Close(due);
      if (ways_.empty() || work_left_ < 0) return std::nullopt;
    }
    CheckResult result = {.verdict = Verdict::kLinearizable};
    for (std::uint32_t step = ways_[0].trail; step != 0;
         step = trails_[step].first)
      result.order.push_back(trails_[step].second);
    std::ranges::reverse(result.order);
    return result;
  }

 private:
  using Slots = std::uint64_t;  // A bit for each open call that returns.

  struct Way {
    Slots placed = 0;
    std::optional<std::uint64_t> sum;  // Nothing while any start will do.
    std::size_t cost = 0;              // The pending calls used.
    std::shared_ptr<const PendingSums::Used> used =
        std::make_shared<PendingSums::Used>();
    std::uint32_t trail = 0;
  };

  // Some updates, perhaps pending ones too, and then the read that they
  // explain.
  struct Move {
    std::size_t cost;
    Slots updates;
    int read;
    const PendingSums::Choice* pendings;
  };

  static Slots Bit(int slot) { return Slots{1} << slot; }

  std::uint64_t Folded(const Sums::Amounts& amounts) const {
    std::uint64_t sum = 0;
    for (const auto& [number, amount] : amounts)
      sum += weights_[number] * amount;
    return sum;
  }

  // False if too many are open.
  bool Open(OpIndex index) {
    constexpr int kMostOpenUpdates = 16;
    const Sums::Entry& entry = sums_.entries[index];
    if (history_[index].pending) {
      if (!entry.reads) pendings_.Add(Folded(entry.amounts), index);
      return true;
    }
    const int slot = std::countr_one(reads_ | updates_);
    if (slot == std::ssize(calls_)) return false;
    (entry.reads ? reads_ : updates_) |= Bit(slot);
    calls_[slot] = index;
    amounts_[slot] = Folded(entry.amounts);
    return std::popcount(updates_) <= kMostOpenUpdates;
  }

  void Extend(Way& way, OpIndex index) {
    trails_.emplace_back(way.trail, index);
    way.trail = static_cast<std::uint32_t>(trails_.size() - 1);
    work_left_ -= 16;
  }

  void Place(Way& way, int slot) {
    way.placed |= Bit(slot);
    Extend(way, calls_[slot]);
    if ((reads_ & Bit(slot)) != 0) {
      way.sum = amounts_[slot];
    } else if (way.sum.has_value()) {
      *way.sum += amounts_[slot];
    }
  }

  void PlaceReadsThatFit(Way& way) {
    for (Slots left = reads_ & ~way.placed; left != 0; left &= left - 1) {
      const int slot = std::countr_zero(left);
      if (way.sum == amounts_[slot]) Place(way, slot);
    }
  }

  std::vector<Move> MovesFrom(const Way& way) {
    std::vector<Move> moves;
    const Slots usable = updates_ & ~way.placed;
    const Slots awaited = reads_ & ~way.placed;
    Slots updates = 0;
    do {
      std::uint64_t sum = way.sum.value_or(0);
      for (Slots left = updates; left != 0; left &= left - 1)
        sum += amounts_[std::countr_zero(left)];
      for (Slots left = awaited; left != 0; left &= left - 1) {
        const int read = std::countr_zero(left);
        --work_left_;
        if (!way.sum.has_value() || sum == amounts_[read]) {
          moves.push_back({0, updates, read, nullptr});
        } else if (const auto* choice =
                       pendings_.Find(amounts_[read] - sum, *way.used)) {
          moves.push_back({(*choice)[1] == PendingSums::kNoKind ? 1U : 2U,
                           updates, read, choice});
        }
      }
      updates = (updates - usable) & usable;
    } while (updates != 0 && awaited != 0);
    std::ranges::stable_sort(moves, {}, [](const Move& move) {
      return std::pair(move.cost, std::popcount(move.updates));
    });
    moves.resize(std::min(moves.size(), width_));
    return moves;
  }

  Way After(Way way, const Move& move) {
    for (Slots left = move.updates; left != 0; left &= left - 1)
      Place(way, std::countr_zero(left));
    if (move.pendings != nullptr) {
      auto used = std::make_shared<PendingSums::Used>(*way.used);
      for (std::size_t i = 0; i < move.cost; ++i)
        Extend(way, pendings_.Take((*move.pendings)[i], *used));
      way.used = std::move(used);
      way.cost += move.cost;
    }
    Place(way, move.read);
    PlaceReadsThatFit(way);
    return way;
  }

  // The cheapest, and of those the ones that have explained the most reads with
  // the fewest updates.
  void KeepTheBest(std::vector<Way>& ways) const {
    std::ranges::stable_sort(ways, {}, [this](const Way& way) {
      return std::tuple(way.cost, -std::popcount(way.placed & reads_),
                        std::popcount(way.placed));
    });
    std::vector<Way> best;
    for (Way& way : ways) {
      if (best.size() < width_ && std::ranges::none_of(best, [&](const Way& b) {
            return b.placed == way.placed && b.sum == way.sum;
          }))
        best.push_back(std::move(way));
    }
    ways = std::move(best);
  }

  void Close(OpIndex due) {
    int slot = 0;
    while (calls_[slot] != due || ((reads_ | updates_) & Bit(slot)) == 0)
      ++slot;
    std::vector<Way> past;
    for (Way& way : ways_) PlaceReadsThatFit(way);
    while (!ways_.empty() && work_left_ >= 0) {
      std::vector<Way> further;
      for (Way& way : ways_) {
        if ((way.placed & Bit(slot)) == 0) {
          for (const Move& move : MovesFrom(way))
            further.push_back(After(way, move));
          if ((reads_ & Bit(slot)) != 0) continue;
          Place(way, slot);
          PlaceReadsThatFit(way);
        }
        past.push_back(std::move(way));
      }
      KeepTheBest(further);
      ways_ = std::move(further);
    }
    reads_ &= ~Bit(slot);
    updates_ &= ~Bit(slot);
    for (Way& way : past) way.placed &= ~Bit(slot);
    KeepTheBest(past);
    ways_ = std::move(past);
  }

  const BoundHistory& history_;
  const Sums& sums_;
  const std::size_t width_;
  std::int64_t& work_left_;
  std::vector<std::uint64_t> weights_;

  Slots reads_ = 0;
  Slots updates_ = 0;
  std::array<OpIndex, 64> calls_{};
  std::array<std::uint64_t, 64> amounts_{};
  PendingSums pendings_;

  std::vector<Way> ways_;
  // Each step has the one before it; the first stands for none.
  std::vector<std::pair<std::uint32_t, OpIndex>> trails_ = {{0, 0}};
};

}  // namespace

std::optional<CheckResult> FindOrderOfSums(const BoundHistory& history,
                                           const Sums& sums) {
  constexpr std::int64_t kWorkPerCall = 40'000;
  constexpr std::int64_t kMostWork = 400'000'000;
  std::int64_t work_left =
      std::min(kWorkPerCall * std::ssize(sums.entries), kMostWork);
  for (const std::size_t width : {4, 16, 64}) {
    if (auto found = SumBeam(history, sums, width, work_left).Run())
      return found;
  }
  return std::nullopt;
}

}  // namespace plumbline::internal
