#include "plumbline/checkers/search/depth_first.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "plumbline/checkers/search/dead_ends.h"

namespace plumbline::internal {
namespace {

// One linearized call, and what undoes it.
struct Frame {
  EntryId entry;
  std::uint32_t place_in_open;
  EntryId opened_before;
  StateId state_before;
};

class DepthFirstSearch : public Search {
 public:
  explicit DepthFirstSearch(Problem& problem)
      : problem_(problem),
        entries_(problem.entries),
        memory_(problem.budget),
        remaining_(problem.completed),
        key_(1 + (problem.slots + 63) / 64),
        dead_ends_(entries_.size(), key_.size(), problem.budget) {
    memory_.Charge(entries_.size() * (sizeof(Frame) + sizeof(OpIndex) + 1));
    stack_.reserve(entries_.size());
    twin_met_.resize(entries_.size());
    OpenCalls();
  }

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    const std::uint64_t until = problem_.steps() + steps;
    while (remaining_ > 0) {
      if (problem_.steps() >= until) return std::nullopt;
      NoteProgress();
      if (!dead_ends_.Contains(opened_, Key())) {
        if (TakeReadOnly() || TakeUpdate(0)) continue;
        dead_ends_.Add(opened_, Key());
      }
      // No order got past `furthest_`, so the history first fails at its
      // return.
      if (!Backtrack()) return problem_.Violation(*furthest_, furthest_state_);
    }
    CheckResult result{.verdict = Verdict::kLinearizable};
    result.order.reserve(stack_.size());
    for (const Frame& frame : stack_) {
      result.order.push_back(entries_[frame.entry].index);
    }
    return result;
  }

 private:
  std::vector<EntryId>::iterator PlaceOf(EntryId id) {
    return std::partition_point(open_.begin(), open_.end(), [&](EntryId other) {
      return problem_.DueBefore(other, id);
    });
  }

  void FlipSlot(EntryId id) {
    const std::uint32_t slot = entries_[id].slot;
    key_[1 + slot / 64] ^= std::uint64_t{1} << (slot % 64);
  }

  DeadEnds::Key Key() {
    key_[0] = (std::uint64_t{opened_} << 32) | state_;
    return key_;
  }

  void OpenCalls() {
    while (
        opened_ < entries_.size() &&
        (open_.empty() || entries_[opened_].call <= entries_[open_[0]].ret)) {
      problem_.Spend(1);
      open_.insert(PlaceOf(opened_), opened_);
      FlipSlot(opened_++);
    }
  }

  bool TakeReadOnly() {
    for (std::uint32_t place = 0; place < open_.size(); ++place) {
      const Entry& entry = entries_[open_[place]];
      if (entry.read_only && problem_.Step(state_, entry).has_value()) {
        Take(place, state_);
        return true;
      }
    }
    return false;
  }

  // Takes the first legal update at or after `from` in `open_`.
  bool TakeUpdate(std::uint32_t from) {
    StateId next = state_;
    bool found = false;
    std::uint32_t place = 0;
    for (; place < open_.size() && !found; ++place) {
      const Entry& entry = entries_[open_[place]];
      if (entry.read_only || std::exchange(twin_met_[entry.twin], 1) != 0 ||
          place < from)
        continue;
      const std::optional<StateId> after = problem_.Step(state_, entry);
      next = after.value_or(state_);
      found = after.has_value() && (!entry.pending || next != state_);
    }
    for (std::uint32_t i = 0; i < place; ++i)
      twin_met_[entries_[open_[i]].twin] = 0;
    problem_.Spend(2 + place / 2);
    if (found) Take(place - 1, next);
    return found;
  }

  void Take(std::uint32_t place, StateId next) {
    const EntryId id = open_[place];
    stack_.push_back({id, place, opened_, state_});
    open_.erase(open_.begin() + place);
    FlipSlot(id);
    state_ = next;
    if (!entries_[id].pending) --remaining_;
    OpenCalls();
  }

  void Undo(const Frame& frame) {
    while (opened_ > frame.opened_before) {
      FlipSlot(--opened_);
      open_.erase(PlaceOf(opened_));
    }
    open_.insert(open_.begin() + frame.place_in_open, frame.entry);
    FlipSlot(frame.entry);
    state_ = frame.state_before;
    if (!entries_[frame.entry].pending) ++remaining_;
  }

  // Undoes calls until one has an alternative, and takes that.
  bool Backtrack() {
    while (!stack_.empty()) {
      const Frame frame = stack_.back();
      stack_.pop_back();
      Undo(frame);
      if (!entries_[frame.entry].read_only &&
          TakeUpdate(frame.place_in_open + 1)) {
        return true;
      }
      dead_ends_.Add(opened_, Key());
    }
    return false;
  }

  void NoteProgress() {
    if (!furthest_.has_value() || problem_.DueBefore(*furthest_, open_[0])) {
      furthest_ = open_[0];
      problem_.Reach(open_[0]);
      furthest_state_ = state_;
    }
  }

  Problem& problem_;
  const std::vector<Entry>& entries_;
  MemoryAccount memory_;

  // The configuration.
  std::size_t remaining_;  // Completed calls that are not yet linearized.
  EntryId opened_ = 0;
  std::vector<EntryId> open_;  // The most urgent first.
  StateId state_ = StateTable::kInitial;
  std::vector<std::uint64_t> key_;  // One word, then the slots of `open_`.

  std::vector<Frame> stack_;
  DeadEnds dead_ends_;
  std::vector<std::uint8_t> twin_met_;  // All 0 between steps.
  std::optional<EntryId> furthest_;
  StateId furthest_state_ = StateTable::kInitial;
};

}  // namespace

std::unique_ptr<Search> MakeDepthFirstSearch(Problem& problem) {
  return std::make_unique<DepthFirstSearch>(problem);
}

}  // namespace plumbline::internal
