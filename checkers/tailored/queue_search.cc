#include "plumbline/checkers/tailored/queue_search.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/tailored/beam.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// A move places the next item. Of calls that look alike it takes the one that
// is due first, and it takes a peek or an empty answer as soon as it can. That
// can do harm in one way: a pop or peek that starts late holds back the next
// empty answer, and with it the pushes after that. Then it tries again with
// only the calls that start sooner.
class QueueRules {
 public:
  struct Config {
    bool operator==(const Config&) const = default;
    template <typename State>
    friend State AbslHashValue(State state, const Config& config) {
      return State::combine(std::move(state), config.pushes, config.answers,
                            config.spent.counts);
    }

    OpenCalls pushes;
    OpenCalls answers;
    Spent spent;
    UseId latest = 0;          // Of the calls placed.
    std::int64_t returns = 0;  // The sum of their last points.
  };

  QueueRules(const Uses& uses, Budget& budget)
      : uses_(uses),
        pushes_(uses.Schedule(
            [](const Use& use) { return use.does == Does::kPush; })),
        answers_(uses.Schedule([](const Use& use) {
          return use.sees_item() || use.does == Does::kEmpty;
        })),
        spares_(uses.values + 1, budget) {
    uses.AddSpares(spares_);
  }

  template <typename Add>
  void Start(const Add& add) {
    add(First());
  }

  template <typename Add>
  void Expand(const Config& config, std::uint32_t, const Add& add) {
    // A pending push is of use only for an answer.
    values_.clear();
    const bool any_pop = spares_.Next(config.spent, uses_.values,
                                      answers_.Due(config.answers)) != kNoUse;
    for (std::uint32_t i = 0; any_pop && i < config.pushes.size(); ++i)
      values_.push_back(uses_[pushes_.At(config.pushes, i).id].value);
    for (std::uint32_t i = 0; i < config.answers.size(); ++i)
      values_.push_back(uses_[answers_.At(config.answers, i).id].value);
    std::ranges::sort(values_);
    values_.erase(std::unique(values_.begin(), values_.end()), values_.end());
    for (const ValueId value : values_) {
      for (Move move = {value, kNoUse}; value != kAnyValue;) {
        work_ += 4 + config.pushes.size() / 4;
        Config next = config;
        const std::optional<UseId> hindrance = PlaceItem(next, move);
        if (!hindrance.has_value()) break;
        add(NumberOf(move), std::move(next));
        if (*hindrance == kNoUse) break;
        move.limit = *hindrance - 1;
      }
    }
  }

  static Standing Judge(const Config& config) {
    return {config.answers.size() == 0
                ? kLastLevel
                : config.pushes.placed() + config.answers.placed(),
            config.spent.total, config.returns,
            config.pushes.size() + config.answers.size()};
  }

  std::uint64_t TakeWork() { return std::exchange(work_, 0); }

  CheckResult Proof(const BeamTrail& trail, std::uint32_t end, std::uint32_t) {
    placed_.emplace();
    Config config = First();
    for (const std::uint32_t move : MovesTo(trail, end)) {
      PlaceItem(config, move < uses_.values ? Move{move, kNoUse}
                                            : limited_[move - uses_.values]);
    }
    while (config.pushes.size() > 0) Place(config, pushes_, config.pushes, 0);
    return uses_.Linearizable(InTimeOrder(*placed_));
  }

  CheckResult Refutation(const Config& config) const {
    const UseId stuck = answers_.At(config.answers, 0).id;
    return uses_.Violation(
        Concat("no order of the items gets past ", uses_.Summary(stuck)),
        {&stuck, 1});
  }

 private:
  struct Move {
    ValueId value;
    UseId limit;  // For the start of its pop and peeks.
  };

  std::uint32_t NumberOf(Move move) {
    if (move.limit == kNoUse) return move.value;
    const auto [place, added] = numbers_.try_emplace(
        std::pair(move.value, move.limit), uses_.values + limited_.size());
    if (added) limited_.push_back(move);
    return place->second;
  }

  Config First() {
    Config config = {pushes_.Start(), answers_.Start()};
    PlaceEmpties(config);
    return config;
  }

  void Note(Config& config, UseId id) {
    config.latest = std::max(config.latest, id);
    if (placed_.has_value()) placed_->push_back(id);
  }

  void Place(Config& config, const Timetable& table, OpenCalls& open,
             std::uint32_t which) {
    Note(config, table.At(open, which).id);
    config.returns += table.At(open, which).last;
    table.Place(open, which);
  }

  // Places such a call that starts by `due`, if one is open.
  bool PlaceOpen(Config& config, Does does, ValueId value, UseId due) {
    const Timetable& table = does == Does::kPush ? pushes_ : answers_;
    OpenCalls& open = does == Does::kPush ? config.pushes : config.answers;
    for (std::uint32_t i = 0; i < open.size(); ++i) {
      const UseId id = table.At(open, i).id;
      if (id > due || uses_[id].does != does || uses_[id].value != value)
        continue;
      Place(config, table, open, i);
      return true;
    }
    return false;
  }

  bool PlaceSpare(Config& config, std::uint32_t kind, UseId due) {
    const UseId id = spares_.Next(config.spent, kind, due);
    if (id == kNoUse) return false;
    config.spent = spares_.Spend(config.spent, kind);
    Note(config, id);
    return true;
  }

  void PlaceEmpties(Config& config) {
    const UseId due = pushes_.Due(config.pushes);
    while (config.latest <= due &&
           PlaceOpen(config, Does::kEmpty, kAnyValue, due)) {
    }
  }

  // Nothing if it cannot. Else the latest of its calls, if that may hold back
  // an empty answer, or kNoUse.
  std::optional<UseId> PlaceItem(Config& config, Move move) {
    const UseId due =
        std::min(pushes_.Due(config.pushes), answers_.Due(config.answers));
    if (!PlaceOpen(config, Does::kPush, move.value, due) &&
        !PlaceSpare(config, move.value, due))
      return std::nullopt;
    const UseId harmless = std::max(config.latest, pushes_.Due(config.pushes));
    while (PlaceOpen(config, Does::kPeek, move.value, move.limit)) {
    }
    if (config.answers.size() == 0) return kNoUse;
    if (!PlaceOpen(config, Does::kPop, move.value, move.limit) &&
        !PlaceSpare(config, uses_.values,
                    std::min(move.limit, answers_.Due(config.answers))))
      return std::nullopt;
    UseId hindrance = kNoUse;
    for (std::uint32_t i = 0; i < config.answers.size(); ++i) {
      const UseId id = answers_.At(config.answers, i).id;
      if (uses_[id].does == Does::kEmpty &&
          std::max(id, harmless) < config.latest)
        hindrance = config.latest;
    }
    PlaceEmpties(config);
    return hindrance;
  }

  std::vector<UseId> InTimeOrder(std::vector<UseId> order) const {
    std::vector<UseId> time(uses_.size());
    UseId of_pushes = 0;
    UseId of_all = 0;
    for (const UseId id : order) {
      of_all = std::max(of_all, id);
      if (uses_[id].does == Does::kEmpty) of_pushes = of_all;
      if (uses_[id].does == Does::kPush) of_pushes = std::max(of_pushes, id);
      time[id] = uses_[id].does == Does::kPush ? of_pushes : of_all;
    }
    std::ranges::stable_sort(order, {}, [&](UseId id) { return time[id]; });
    return order;
  }

  const Uses& uses_;
  const Timetable pushes_;
  const Timetable answers_;
  Spares spares_;
  std::vector<ValueId> values_;
  std::vector<Move> limited_;
  absl::flat_hash_map<std::pair<ValueId, UseId>, std::uint32_t> numbers_;
  std::optional<std::vector<UseId>> placed_;  // Only for the proof.
  std::uint64_t work_ = 0;
};

}  // namespace

std::unique_ptr<Search> MakeQueueSearch(const Uses& uses, Budget& budget,
                                        std::size_t width) {
  return std::make_unique<Beam<QueueRules>>(budget, width, uses, budget);
}

}  // namespace plumbline::internal
