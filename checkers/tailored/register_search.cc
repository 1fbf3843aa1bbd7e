// Looks for a register's order with a narrow beam that spends few pending
// calls. The beam only proves: it makes just the moves that some open call asks
// for.
//
// As in search/frontier.h, a read is taken as soon as it is legal, and a write
// that was open when another was taken may have gone unseen just before it.

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/tailored/accesses.h"
#include "plumbline/checkers/tailored/beam.h"
#include "plumbline/checkers/tailored/tailored.h"

namespace plumbline::internal {
namespace {

// A move is an update, or kUnseen.
class RegisterRules {
 public:
  struct Config {
    bool operator==(const Config&) const = default;
    template <typename State>
    friend State AbslHashValue(State state, const Config& config) {
      return State::combine(std::move(state), config.open, config.spent.counts,
                            config.value, config.hidden);
    }

    OpenCalls open;
    Spent spent;
    ValueId value = 0;
    UseId hidden = 0;  // Open writes below this may have gone unseen.
  };

  RegisterRules(Accesses accesses, Budget& budget)
      : accesses_(std::move(accesses)),
        all_(accesses_.all),
        table_(Completed(accesses_.ranks)),
        spares_(all_.size(), budget),
        kind_of_(all_.size()),
        kinds_leaving_(accesses_.values) {
    absl::flat_hash_map<std::pair<ValueId, ValueId>, std::uint32_t> kinds;
    for (UseId id = 0; id < all_.size(); ++id) {
      const RegisterAccess& access = all_[id];
      if (!accesses_.ranks.pending(id) || access.reads_only()) continue;
      const auto [kind, added] = kinds.try_emplace(
          std::pair(access.before, access.after), kinds.size());
      if (added) kinds_leaving_[access.after].push_back(kind->second);
      spares_.Add(kind_of_[id] = kind->second, id);
    }
  }

  template <typename Add>
  void Start(const Add& add) {
    add(First());
  }

  template <typename Add>
  void Expand(const Config& config, std::uint32_t, const Add& add) {
    moves_.clear();
    const UseId due = table_.At(config.open, 0).id;
    if (all_[due].overwrites() && due < config.hidden)
      moves_.push_back(kUnseen);
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const UseId id = table_.At(config.open, i).id;
      const RegisterAccess& access = all_[id];
      if (access.failed) {
        if (i == 0) OfferAnyChange(config);
      } else if (!access.IsLegalWith(config.value)) {
        OfferWayTo(config, access.before, /*detours=*/i == 0 ? 2 : 0);
      } else if (i == 0 || !access.overwrites()) {
        Offer(id);
      }
    }
    work_ += config.open.size() * (1 + moves_.size());
    for (const UseId move : moves_) {
      Config next = config;
      Make(next, move);
      add(move, std::move(next));
    }
  }

  // A call that waits for a value is a debt, and a write that need not be made
  // is an asset.
  Standing Judge(const Config& config) const {
    if (config.open.size() == 0) return {kLastLevel, config.spent.total, 0};
    std::int64_t cost = -std::int64_t{config.open.opened};
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const UseId id = table_.At(config.open, i).id;
      if (all_[id].overwrites()) {
        cost -= id < config.hidden ? 2 : 1;
      } else if (!all_[id].failed) {
        cost += all_[id].reads_only() ? 3 : 6;
      }
    }
    return {config.open.turns[0], config.spent.total, cost, config.open.size()};
  }

  std::uint64_t TakeWork() { return std::exchange(work_, 0); }

  CheckResult Proof(const BeamTrail& trail, std::uint32_t end, std::uint32_t) {
    order_.emplace();
    Config config = First();
    std::ptrdiff_t last_write = 0;
    for (const UseId move : MovesTo(trail, end)) {
      if (move == kUnseen) {
        order_->insert(order_->begin() + last_write++,
                       table_.At(config.open, 0).id);
      } else {
        if (all_[move].overwrites()) last_write = std::ssize(*order_);
        order_->push_back(move);
      }
      Make(config, move);
    }
    return accesses_.ranks.Linearizable(*std::move(order_));
  }

  static CheckResult Refutation(const Config&) { return {}; }

 private:
  static constexpr UseId kUnseen = kNoUse;  // For the write that is due.

  static Timetable Completed(const Ranks& ranks) {
    std::vector<Timetable::Interval> calls;
    for (Rank op = 0; op < ranks.never(); ++op) {
      if (!ranks.pending(op)) calls.push_back({op, ranks.last(op)});
    }
    return Timetable(calls);
  }

  Config First() {
    Config config = {table_.Start()};
    TakeReads(config);
    return config;
  }

  // Unless one that looks alike, and is due sooner, is on offer.
  void Offer(UseId id) {
    if (std::ranges::none_of(moves_, [&](UseId other) {
          return other != kUnseen && all_[other].before == all_[id].before &&
                 all_[other].after == all_[id].after;
        }))
      moves_.push_back(id);
  }

  // With `detours`, through so many pending compare-and-swaps.
  void OfferWayTo(const Config& config, ValueId value, int detours) {
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const UseId id = table_.At(config.open, i).id;
      if (all_[id].overwrites() && all_[id].after == value) return Offer(id);
    }
    constexpr std::size_t kMostDetours = 8;
    std::vector<ValueId> others;
    for (const std::uint32_t kind : kinds_leaving_[value]) {
      work_ += 2;
      const UseId id =
          spares_.Next(config.spent, kind, table_.Due(config.open));
      if (id == kNoUse) continue;
      if (all_[id].IsLegalWith(config.value)) {
        Offer(id);
        detours = 0;
      } else if (detours > 0 && others.size() < kMostDetours) {
        others.push_back(all_[id].before);
      }
    }
    for (std::size_t i = 0; detours > 0 && i < others.size(); ++i)
      OfferWayTo(config, others[i], detours - 1);
  }

  void OfferAnyChange(const Config& config) {
    constexpr std::size_t kMostMoves = 32;
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const UseId id = table_.At(config.open, i).id;
      if (all_[id].overwrites() && all_[id].after != config.value) Offer(id);
    }
    for (const std::uint32_t kind : spares_.kinds()) {
      if (moves_.size() > kMostMoves) return;
      ++work_;
      const UseId id =
          spares_.Next(config.spent, kind, table_.Due(config.open));
      if (id != kNoUse && all_[id].IsLegalWith(config.value) &&
          all_[id].after != config.value)
        Offer(id);
    }
  }

  void Make(Config& config, UseId move) {
    std::uint32_t which = 0;
    if (move != kUnseen) {
      config.value = all_[move].after;
      for (std::uint32_t i = 0; i < config.open.size(); ++i) {
        const UseId id = table_.At(config.open, i).id;
        if (id == move) which = i;
        if (all_[move].overwrites())
          config.hidden = std::max(config.hidden, id + 1);
      }
    }
    if (move == kUnseen || !accesses_.ranks.pending(move)) {
      table_.Place(config.open, which);
      return TakeReads(config);
    }
    // If it was for the cas that is due, that follows at once.
    const UseId due = table_.At(config.open, 0).id;
    config.spent = spares_.Spend(config.spent, kind_of_[move]);
    TakeReads(config);
    if (all_[due].reads_only() || all_[due].before != config.value) return;
    if (order_.has_value()) order_->push_back(due);
    Make(config, due);
  }

  // It also brings `hidden` as low as it can go, so that more ways are equal.
  void TakeReads(Config& config) {
    UseId hidden = 0;
    for (std::uint32_t i = 0; i < config.open.size();) {
      const UseId id = table_.At(config.open, i).id;
      if (all_[id].reads_only() && all_[id].IsLegalWith(config.value)) {
        if (order_.has_value()) order_->push_back(id);
        table_.Place(config.open, i);
        continue;
      }
      if (all_[id].overwrites() && id < config.hidden)
        hidden = std::max(hidden, id + 1);
      ++i;
    }
    config.hidden = hidden;
  }

  const Accesses accesses_;
  const std::vector<RegisterAccess>& all_;
  const Timetable table_;
  Spares spares_;
  std::vector<std::uint32_t> kind_of_;  // Each pending update.
  std::vector<std::vector<std::uint32_t>> kinds_leaving_;  // Each value.
  std::vector<UseId> moves_;
  std::optional<std::vector<UseId>> order_;  // Only for the proof.
  std::uint64_t work_ = 0;
};

class Refuted : public Search {
 public:
  explicit Refuted(CheckResult violation) : violation_(std::move(violation)) {}
  std::optional<CheckResult> Run(std::uint64_t) override { return violation_; }

 private:
  CheckResult violation_;
};

}  // namespace

std::unique_ptr<Search> MakeRegisterSearch(const BoundHistory& history,
                                           std::span<const OpIndex>,
                                           Budget& budget) {
  constexpr std::size_t kWidth = 4;
  std::optional<Accesses> accesses = Accesses::Of(history);
  if (!accesses.has_value()) return nullptr;
  if (auto violation = RefuteStaleValues(*accesses))
    return std::make_unique<Refuted>(*std::move(violation));
  return std::make_unique<Beam<RegisterRules>>(budget, kWidth,
                                               *std::move(accesses), budget);
}

}  // namespace plumbline::internal
