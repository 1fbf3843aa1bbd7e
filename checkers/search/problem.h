// One object's calls, made ready for the searches, and the model's steps.

#ifndef PLUMBLINE_CHECKERS_SEARCH_PROBLEM_H_
#define PLUMBLINE_CHECKERS_SEARCH_PROBLEM_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/search/state_table.h"
#include "plumbline/checkers/search/turns.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// A place in Problem::entries.
using EntryId = std::uint32_t;

struct Entry {
  Stamp call;
  Stamp ret;
  OpIndex index;
  // No call that overlaps this one has the same. The calls that a search has
  // still to place all overlap, so a bit for each slot tells which they are.
  std::uint32_t slot;
  // The first of the calls that the model cannot tell from this one. Where two
  // are open, only the one that is due first need be tried: an order that takes
  // the other first is still one with the two swapped.
  EntryId twin;
  bool pending;
  bool read_only;
  bool overwrites;
  bool blind;
};

class Problem {
 public:
  // Leaves out pending read-only calls, which can explain nothing.
  Problem(const BoundHistory& history, std::span<const OpIndex> operations,
          Budget& limits);

  // The state after a call, or nothing if it is illegal in `from`.
  std::optional<StateId> Step(StateId from, const Entry& entry) {
    Spend(1);
    const std::uint64_t key = (std::uint64_t{from} << 32) | entry.twin;
    Known& known = known_[(key * 0x9e3779b97f4a7c15) >> known_shift_];
    if (known.key != key) known = {key, StepSlowly(from, entry)};
    return known.next;
  }

  bool IsUnseen(StateId state) const { return states_[state].IsUnseen(); }

  // Counts work, and throws OutOfBudget once the time is up.
  void Spend(std::uint64_t steps) {
    steps_ += steps;
    if (steps_ < next_look_) return;
    next_look_ = steps_ + 1024;
    budget.AddProgress(reached_ - std::exchange(reported_, reached_));
    budget.CheckTime();
  }
  // Notes that a search has got as far as this entry.
  void Reach(EntryId entry) { reached_ = std::max(reached_, entry); }
  std::uint64_t steps() const { return steps_; }
  // The same, with more for each step of a large state.
  std::uint64_t weighted_steps() const { return steps_ + bytes_copied_ / 32; }

  // The most urgent first, and pending calls last.
  bool DueBefore(EntryId a, EntryId b) const {
    return std::tie(entries[a].ret, entries[a].pending, a) <
           std::tie(entries[b].ret, entries[b].pending, b);
  }

  // No order gets past `culprit`. `state` is where one got stuck, if one did.
  CheckResult Violation(EntryId culprit, std::optional<StateId> state) const;

  Budget& budget;
  std::vector<Entry> entries;  // In order of call.
  std::size_t slots = 0;
  std::size_t completed = 0;

 private:
  struct Known {
    std::uint64_t key = ~std::uint64_t{0};
    std::optional<StateId> next;
  };

  void AssignSlots();
  void FindTwins();
  std::optional<StateId> StepSlowly(StateId from, const Entry& entry);

  const BoundHistory& history_;
  MemoryAccount memory_;
  StateTable states_;
  // Recent steps, each in the place that its key hashes to.
  std::vector<Known> known_;
  int known_shift_;
  std::uint64_t steps_ = 0;
  std::uint64_t bytes_copied_ = 0;
  std::uint64_t next_look_ = 0;
  EntryId reached_ = 0;
  EntryId reported_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_PROBLEM_H_
