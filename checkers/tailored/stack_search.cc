#include "plumbline/checkers/tailored/stack_search.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "plumbline/checkers/tailored/beam.h"
#include "plumbline/checkers/tailored/stack_sets.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// A moment, by the first call after it and those that are in progress.
struct Window {
  std::uint32_t first;
  std::vector<std::uint32_t> in_progress;
};

// A move is a call. Of calls that look alike it takes the one that is due
// first, and one that changes nothing is taken with no alternative.
class StackRules {
 public:
  struct Config {
    bool operator==(const Config&) const = default;
    template <typename State>
    friend State AbslHashValue(State state, const Config& config) {
      return State::combine(std::move(state), config.open, config.spent.counts);
    }

    OpenCalls open;
    Spent spent;
    std::int32_t size = 0;  // Not kept in a window.
  };

  StackRules(const Uses& uses, Budget& budget)
      : uses_(uses),
        table_(uses.Schedule([](const Use&) { return true; })),
        spares_(uses.values + 1, budget),
        sets_(budget),
        met_(uses.values + 1) {
    uses.AddSpares(spares_);
    for (std::uint32_t i = 0; i < table_.size(); ++i)
      middles_.push_back(table_[i].id + table_[i].last + 1);
    std::ranges::sort(middles_);
  }

  const Timetable& table() const { return table_; }
  // From then on it only refutes, and passes over any capacity.
  void StartAt(const Window& window) { window_ = &window; }

  template <typename Add>
  void Start(const Add& add) {
    if (window_ == nullptr) return add(Config{table_.Start()});
    const std::vector<std::uint32_t>& calls = window_->in_progress;
    for (std::uint32_t subset = 0; subset < 1U << calls.size(); ++subset) {
      std::vector<std::uint32_t> unplaced;
      for (std::size_t i = 0; i < calls.size(); ++i) {
        if ((subset >> i) % 2 != 0) unplaced.push_back(calls[i]);
      }
      add(Config{table_.Start(window_->first, unplaced)});
    }
  }

  StackSet Arrive(BeamSteps& steps) {
    if (steps[0].is_start())
      return window_ == nullptr ? StackSets::kOnlyEmpty : StackSets::kAny;
    StackSet stacks = StackSets::kNone;
    std::size_t kept = 0;
    for (const BeamStep& step : steps) {
      const StackSet more =
          sets_.Union(stacks, After(uses_[step.move], step.states_before));
      if (std::exchange(stacks, more) != more) steps[kept++] = step;
    }
    steps.resize(kept);
    return stacks;
  }

  template <typename Add>
  void Expand(const Config& config, StackSet stacks, const Add& add) {
    const auto place = [&](std::uint32_t which) {
      const UseId id = table_.At(config.open, which).id;
      Config next = config;
      table_.Place(next.open, which);
      if (window_ == nullptr) next.size += uses_[id].growth();
      add(id, std::move(next));
    };
    work_ += 8 + config.open.size();
    absl::InlinedVector<std::uint32_t, 16> legal;
    ++visit_;
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const Use& use = Open(config, i);
      auto& met = met_[std::min(use.value, uses_.values)];
      if (std::exchange(met[static_cast<int>(use.does)], visit_) == visit_ ||
          !IsLegal(use, config, stacks))
        continue;
      if (use.growth() == 0 && After(use, stacks) == stacks) return place(i);
      legal.push_back(i);
    }
    std::ranges::for_each(legal, place);
    if (!spares_.kinds().empty()) UseSpares(config, stacks, add);
  }

  // Calls are likely to take effect near their middles.
  Standing Judge(const Config& config) const {
    constexpr float kWhole = 512;
    if (config.open.size() == 0) return {kLastLevel, config.spent.total, 0};
    const std::int64_t twice_now = middles_[config.open.placed()];
    float overdue = 0;
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const auto [id, last] = table_.At(config.open, i);
      const auto past = static_cast<float>(twice_now - 2 * std::int64_t{id});
      overdue += std::clamp(past / static_cast<float>(last + 1 - id), 0.F, 2.F);
    }
    return {config.open.placed(), config.spent.total,
            static_cast<std::int64_t>(kWhole * overdue), config.open.size()};
  }

  static std::int32_t Height(const Config& config) { return config.size; }
  std::uint64_t TakeWork() {
    return sets_.TakeWork() + std::exchange(work_, 0);
  }

  // Takes one of the last stacks, and goes back through steps that can lead to
  // it.
  CheckResult Proof(const BeamTrail& trail, std::uint32_t way,
                    StackSet stacks) {
    if (window_ != nullptr) return {};
    while (stacks != StackSets::kOnlyEmpty) {
      stack_.push_back({sets_.Tops(stacks)[0]});
      stacks = sets_.Pop(stacks, stack_.back().value);
    }
    std::ranges::reverse(stack_);
    std::vector<UseId> order;
    for (; !trail[way].is_start(); way = trail[way].from) {
      while (!Undo(trail.at(way))) ++way;
      order.push_back(trail[way].move);
    }
    std::ranges::reverse(order);
    return uses_.Linearizable(order);
  }

  CheckResult Refutation(const Config& config) const {
    const UseId stuck = table_.At(config.open, 0).id;
    return uses_.Violation(Concat("no order gets past ", uses_.Summary(stuck)),
                           {&stuck, 1});
  }

 private:
  struct Layer {
    ValueId value;
    // One that is known to hold the stack up to here.
    StackSet within = StackSets::kNone;
  };

  const Use& Open(const Config& config, std::uint32_t which) const {
    return uses_[table_.At(config.open, which).id];
  }

  // The number of open calls, if there is none such.
  std::uint32_t FindOpen(const Config& config, Does does, ValueId value) const {
    std::uint32_t i = 0;
    while (i < config.open.size() &&
           (Open(config, i).does != does || Open(config, i).value != value))
      ++i;
    return i;
  }

  bool IsLegal(const Use& use, const Config& config, StackSet stacks) const {
    const bool full = config.size == uses_.capacity;
    if (use.does == Does::kPush) return !full;
    if (use.does == Does::kFull) return full || window_ != nullptr;
    return use.does == Does::kEmpty ? sets_.HasEmpty(stacks)
                                    : sets_.HasTop(stacks, use.value);
  }

  // For a call that is legal.
  StackSet After(const Use& use, StackSet stacks) {
    if (use.does == Does::kEmpty) return StackSets::kOnlyEmpty;
    if (use.sees_item()) stacks = sets_.Pop(stacks, use.value);
    if (use.does == Does::kPush || use.does == Does::kPeek)
      stacks = sets_.Push(stacks, use.value);
    return stacks;
  }

  // Unless it helps to fill the stack, a pending push can wait until just
  // before the first call that sees its item.
  template <typename Add>
  void UseSpares(const Config& config, StackSet stacks, const Add& add) {
    const auto spend = [&](std::uint32_t kind) {
      ++work_;
      const UseId id =
          spares_.Next(config.spent, kind, table_.Due(config.open));
      if (id == kNoUse ||
          FindOpen(config, Does::kPush, kind) < config.open.size())
        return;
      if (!IsLegal(uses_[id], config, stacks)) return;
      add(id,
          Config{config.open, spares_.Spend(config.spent, kind),
                 window_ == nullptr ? config.size + uses_[id].growth() : 0});
    };
    if (uses_.bounded() && window_ == nullptr) {
      std::ranges::for_each(spares_.kinds(), spend);
      return;
    }
    spend(uses_.values);
    for (std::uint32_t i = 0; i < config.open.size(); ++i) {
      const Use& use = Open(config, i);
      if (use.sees_item() && FindOpen(config, use.does, use.value) == i)
        spend(use.value);
    }
  }

  // Whether `stacks` has the lowest `height` items of `stack_`.
  bool Holds(StackSet stacks, std::size_t height) {
    StackSet rest = stacks;
    std::size_t low = height;
    for (; low > 0 && rest != stack_[low - 1].within; --low) {
      rest = sets_.Pop(rest, stack_[low - 1].value);
      if (rest == StackSets::kNone) return false;
    }
    if (rest == StackSets::kNone || (low == 0 && !sets_.HasEmpty(rest)))
      return false;
    for (; height > low; --height) {
      stack_[height - 1].within = stacks;
      stacks = sets_.Pop(stacks, stack_[height - 1].value);
    }
    return true;
  }

  // If `step` can have left `stack_`, makes that what it was before.
  bool Undo(const BeamStep& step) {
    const Use& use = uses_[step.move];
    if (use.does == Does::kPop) {
      for (const ValueId top : sets_.Tops(step.states_before)) {
        if (use.value != kAnyValue && use.value != top) continue;
        stack_.push_back({top});
        if (Holds(step.states_before, stack_.size())) return true;
        stack_.pop_back();
      }
      return false;
    }
    if (use.value != kAnyValue && use.value != stack_.back().value)
      return false;
    const std::size_t height = stack_.size() - use.growth();
    if (!Holds(step.states_before, height)) return false;
    stack_.resize(height);
    return true;
  }

  const Uses& uses_;
  const Timetable table_;
  Spares spares_;
  StackSets sets_;
  // By value and by what it does, the last visit that met such a call.
  std::vector<std::array<std::uint64_t, 5>> met_;
  std::uint64_t visit_ = 0;
  std::vector<std::uint32_t> middles_;  // Doubled, and in order.
  const Window* window_ = nullptr;
  std::vector<Layer> stack_;  // Of the proof, from the bottom.
  std::uint64_t work_ = 0;
};

// The quietest moment of each block, and the quietest of those first.
std::vector<Window> QuietWindows(const Timetable& table, std::uint32_t block) {
  constexpr std::size_t kMostInProgress = 8;
  std::vector<Window> windows;
  std::vector<std::uint32_t> open;
  for (std::uint32_t first = 0; first < table.size(); open.push_back(first++)) {
    std::erase_if(
        open, [&](std::uint32_t i) { return table[i].last < table[first].id; });
    if (first % block == 0) {
      windows.push_back({first, open});
    } else if (open.size() < windows.back().in_progress.size()) {
      windows.back() = {first, open};
    }
  }
  const auto busy = [](const Window& window) {
    return window.in_progress.size();
  };
  std::erase_if(windows, [&](const Window& window) {
    return busy(window) > kMostInProgress;
  });
  std::ranges::stable_sort(windows, {}, busy);
  return windows;
}

// Each pass gives every window eight times as long as the one before.
class StackWindows : public Search {
 public:
  StackWindows(const Uses& uses, Budget& budget, std::uint32_t block)
      : budget_(budget),
        rules_(uses, budget),
        windows_(QuietWindows(rules_.table(), block)) {}

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    constexpr std::uint64_t kLongest = 1 << 24;
    if (beam_ == nullptr) {
      if (next_ == windows_.size()) {
        next_ = 0;
        allowance_ *= 8;
      }
      if (windows_.empty() || allowance_ > kLongest) return CheckResult{};
      rules_.StartAt(windows_[next_++]);
      beam_ = std::make_unique<Beam<StackRules&>>(budget_, kEveryWay, rules_);
      spent_ = 0;
    }
    std::optional<CheckResult> result = beam_->Run(steps);
    if (result.has_value() && result->verdict == Verdict::kViolation)
      return result;
    spent_ += steps;
    if (result.has_value() || spent_ >= allowance_) beam_ = nullptr;
    return std::nullopt;
  }

 private:
  Budget& budget_;
  StackRules rules_;
  const std::vector<Window> windows_;
  std::size_t next_ = 0;
  std::unique_ptr<Search> beam_;
  std::uint64_t allowance_ = 1 << 15;
  std::uint64_t spent_ = 0;
};

}  // namespace

std::unique_ptr<Search> MakeStackSearch(const Uses& uses, Budget& budget,
                                        std::size_t width) {
  return std::make_unique<Beam<StackRules>>(budget, width, uses, budget);
}

std::unique_ptr<Search> MakeStackWindows(const Uses& uses, Budget& budget,
                                         std::uint32_t block) {
  return std::make_unique<StackWindows>(uses, budget, block);
}

}  // namespace plumbline::internal
