#include "plumbline/checkers/wing_gong.h"

#include <algorithm>
#include <functional>
#include <new>
#include <optional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "plumbline/checkers/dead_ends.h"
#include "plumbline/checkers/state_table.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

// A place in the search's own list of operations.
using EntryId = std::uint32_t;

struct Entry {
  Stamp call;
  Stamp ret;
  OpIndex index;
  std::uint32_t slot;
  bool pending;
  bool read_only;
};

// One linearized call, and what undoes it.
struct Frame {
  EntryId entry;
  std::uint32_t place_in_open;
  EntryId opened_before;
  StateId state_before;
};

struct Schedule {
  std::vector<Entry> entries;
  std::size_t slots = 0;
  std::size_t completed = 0;
};

Schedule Prepare(const BoundHistory& history,
                 std::span<const OpIndex> operations) {
  Schedule schedule;
  schedule.entries.reserve(operations.size());
  using Taken = std::pair<Stamp, std::uint32_t>;  // Until when, and which slot.
  std::priority_queue<Taken, std::vector<Taken>, std::greater<>> taken;
  const auto& is_read_only = history.model().read_only;
  for (const OpIndex index : operations) {
    const Operation& op = history[index];
    const bool read_only = is_read_only && is_read_only(history.call(index));
    if (op.pending && read_only) continue;
    auto slot = static_cast<std::uint32_t>(taken.size());
    if (!taken.empty() && taken.top().first < op.call) {
      slot = taken.top().second;
      taken.pop();
    }
    taken.emplace(op.ret, slot);
    schedule.entries.push_back(
        {op.call, op.ret, index, slot, op.pending, read_only});
    if (!op.pending) ++schedule.completed;
  }
  schedule.slots = taken.size();
  return schedule;
}

class Search {
 public:
  Search(const BoundHistory& history, Schedule schedule, Budget& budget)
      : history_(history),
        budget_(budget),
        entries_(std::move(schedule.entries)),
        remaining_(schedule.completed),
        key_(1 + (schedule.slots + 63) / 64),
        states_(history.initial_state(), budget),
        dead_ends_(entries_.size(), key_.size(), budget) {
    stack_.reserve(entries_.size());
  }

  CheckResult Run() {
    OpenCalls();
    while (remaining_ > 0) {
      NoteProgress();
      if (!dead_ends_.Contains(opened_, Key())) {
        if (TakeReadOnly() || TakeUpdate(0)) continue;
        dead_ends_.Add(opened_, Key());
      }
      if (!Backtrack()) return Violation();
    }
    CheckResult result{.verdict = Verdict::kLinearizable};
    result.order.reserve(stack_.size());
    for (const Frame& frame : stack_) {
      result.order.push_back(entries_[frame.entry].index);
    }
    return result;
  }

 private:
  // The order of `open_`: the most urgent first, and pending calls last.
  bool DueBefore(EntryId a, EntryId b) const {
    return std::tie(entries_[a].ret, entries_[a].pending, a) <
           std::tie(entries_[b].ret, entries_[b].pending, b);
  }

  std::vector<EntryId>::iterator PlaceOf(EntryId id) {
    return std::partition_point(open_.begin(), open_.end(), [&](EntryId other) {
      return DueBefore(other, id);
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
      Tick();
      open_.insert(PlaceOf(opened_), opened_);
      FlipSlot(opened_++);
    }
  }

  void Tick() {
    if (ticks_++ % 256 == 0) budget_.CheckTime();
  }

  std::optional<StateId> StateAfter(const Entry& entry) {
    Tick();
    return states_.Step(state_, history_.call(entry.index));
  }

  bool TakeReadOnly() {
    for (std::uint32_t place = 0; place < open_.size(); ++place) {
      const Entry& entry = entries_[open_[place]];
      if (entry.read_only && StateAfter(entry).has_value()) {
        Take(place, state_);
        return true;
      }
    }
    return false;
  }

  // Takes the first legal update at or after `place` in `open_`.
  bool TakeUpdate(std::uint32_t place) {
    for (; place < open_.size(); ++place) {
      const Entry& entry = entries_[open_[place]];
      if (entry.read_only) continue;
      const std::optional<StateId> next = StateAfter(entry);
      if (next.has_value() && (!entry.pending || *next != state_)) {
        Take(place, *next);
        return true;
      }
    }
    return false;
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
    if (!furthest_.has_value() || DueBefore(*furthest_, open_[0])) {
      furthest_ = open_[0];
      furthest_state_ = state_;
    }
  }

  // No order got past `furthest_`, so the history first fails at its return.
  CheckResult Violation() const {
    const OpIndex culprit = entries_[furthest_.value_or(0)].index;
    const std::string state = states_[furthest_state_].Describe();
    return {
        .verdict = Verdict::kViolation,
        .reason = Concat(
            "no order explains ", history_.Summary(culprit),
            state.empty() ? "" : "; in one that explains all earlier returns, ",
            state),
        .culprits = {culprit}};
  }

  const BoundHistory& history_;
  Budget& budget_;
  const std::vector<Entry> entries_;  // In order of call.

  // The configuration.
  std::size_t remaining_;  // Completed calls that are not yet linearized.
  EntryId opened_ = 0;
  std::vector<EntryId> open_;
  StateId state_ = StateTable::kInitial;
  std::vector<std::uint64_t> key_;  // One word, then the slots of `open_`.

  std::vector<Frame> stack_;
  StateTable states_;
  DeadEnds dead_ends_;
  std::uint64_t ticks_ = 0;
  std::optional<EntryId> furthest_;
  StateId furthest_state_ = StateTable::kInitial;
};

}  // namespace

CheckResult SearchWingGong(const BoundHistory& history,
                           std::span<const OpIndex> operations,
                           Budget& budget) {
  try {
    MemoryAccount memory(budget);
    memory.Charge(operations.size() *
                  (sizeof(Entry) + sizeof(Frame) + sizeof(OpIndex)));
    return Search(history, Prepare(history, operations), budget).Run();
  } catch (const OutOfBudget& limit) {
    return {.reason = limit.what()};
  } catch (const std::bad_alloc&) {
    return {.reason = "the system has no more memory"};
  }
}

}  // namespace plumbline::internal
