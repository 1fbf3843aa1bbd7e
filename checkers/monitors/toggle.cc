// The monitor of a mutex, and of each key of a set: one bit, which a call
// either flips one way or sees. It takes any history.
//
// It sweeps through time, and flips only when a return forces it to. It then
// uses the open call that is due first, and a pending one last. Waiting loses
// nothing, since all open calls that a flip would serve are still served later;
// and two open calls that flip the same way can swap places in any order.

#include <algorithm>
#include <array>
#include <functional>
#include <queue>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/monitors/monitors.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

struct BitUse {
  bool flips;
  bool value;  // That it sets or sees.
};

struct BitModel {
  // A pending call that flips may also not have.
  BitUse (*use_of)(const Call& call);
  std::array<const char*, 2> state_names;
};

class ToggleMonitor {
 public:
  ToggleMonitor(const BoundHistory& history, const BitModel& model)
      : ranks_(history), model_(model), ops_(ranks_.never()) {
    order_.reserve(ops_.size());
  }

  CheckResult Run() {
    for (Rank point = 0; point < ranks_.never(); ++point) {
      Start(point);
      for (Rank op = ops_[point].first_due; op != kNoOp;
           op = ops_[op].next_due) {
        if (!Finish(op)) return Violation(op);
      }
    }
    return ranks_.Linearizable(order_);
  }

  // After Run: the order as far as it got, cut wherever the one bit is clear.
  std::vector<std::vector<OpIndex>> Turns() const {
    std::vector<std::vector<OpIndex>> turns(1);
    for (const Rank op : order_) {
      turns.back().push_back(ranks_.history().by_call()[op]);
      if (!ops_[op].use.value) turns.emplace_back();
    }
    turns.pop_back();
    return turns;
  }

 private:
  static constexpr Rank kNoOp = ~Rank{0};

  struct OpState {
    Rank first_due = kNoOp;  // A list of those that end at this one's point.
    Rank next_due = kNoOp;
    std::uint32_t bit = 0;
    BitUse use{};
    bool done = false;
  };

  struct Bit {
    using Due = std::pair<Rank, Rank>;  // When, and which call.
    bool value = false;
    Rank last_flip = kNoOp;
    std::vector<Rank> watchers;  // Of the other value.
    std::array<std::priority_queue<Due, std::vector<Due>, std::greater<>>, 2>
        flippers;
  };

  void Start(Rank op) {
    const Call call = ranks_.call(op);
    OpState& state = ops_[op];
    state.use = model_.use_of(call);
    if (ranks_.pending(op) && !state.use.flips) return;
    const auto [place, added] = bit_of_key_.try_emplace(
        call.args.empty() ? Value() : call.args[0], bits_.size());
    if (added) bits_.emplace_back();
    state.bit = place->second;
    Bit& bit = bits_[state.bit];
    if (state.use.flips) {
      bit.flippers[state.use.value ? 1 : 0].emplace(ranks_.last(op), op);
    } else if (state.use.value != bit.value) {
      bit.watchers.push_back(op);
    } else {
      return Emit(op);
    }
    if (!ranks_.pending(op))
      state.next_due = std::exchange(ops_[ranks_.last(op)].first_due, op);
  }

  // Others that are due at this same point may go first.
  bool Finish(Rank op) {
    Bit& bit = bits_[ops_[op].bit];
    while (!ops_[op].done) {
      auto& flippers = bit.flippers[bit.value ? 0 : 1];
      if (flippers.empty()) return false;
      bit.last_flip = flippers.top().second;
      flippers.pop();
      bit.value = !bit.value;
      Emit(bit.last_flip);
      for (const Rank watcher : bit.watchers) Emit(watcher);
      bit.watchers.clear();
    }
    return true;
  }

  void Emit(Rank op) {
    ops_[op].done = true;
    order_.push_back(op);
  }

  CheckResult Violation(Rank op) const {
    const Bit& bit = bits_[ops_[op].bit];
    return ranks_.Violation(Concat(ranks_.Summary(op), " came while ",
                                   model_.state_names[bit.value ? 1 : 0],
                                   ", and no call was left to change that"),
                            {op, std::min(bit.last_flip, ranks_.never())});
  }

  const Ranks ranks_;
  const BitModel& model_;
  std::vector<OpState> ops_;
  absl::flat_hash_map<Value, std::uint32_t> bit_of_key_;
  std::vector<Bit> bits_;
  std::vector<Rank> order_;
};

BitUse UseOfMember(const Call& call) {
  const bool succeeds = call.MayReturn(true);
  if (call.name == "contains") return {false, succeeds};
  return {succeeds, call.name == "insert"};
}

BitUse UseOfMutex(const Call& call) {
  return {call.name != "try_lock" || call.MayReturn(true),
          call.name != "unlock"};
}

constexpr BitModel kMember = {UseOfMember,
                              {"the key was absent", "the key was present"}};
constexpr BitModel kMutex = {UseOfMutex,
                             {"the mutex was free", "the mutex was held"}};

}  // namespace

std::optional<CheckResult> MonitorSet(const BoundHistory& history) {
  return ToggleMonitor(history, kMember).Run();
}

std::optional<CheckResult> MonitorMutex(const BoundHistory& history) {
  return ToggleMonitor(history, kMutex).Run();
}

std::vector<std::vector<OpIndex>> TurnsOfBit(const BoundHistory& history) {
  ToggleMonitor monitor(history,
                        history.model().name == "set" ? kMember : kMutex);
  monitor.Run();
  return monitor.Turns();
}

}  // namespace plumbline::internal
