#include "plumbline/checkers/search/frontier.h"

#include <algorithm>

#include "plumbline/checkers/search/trails.h"
#include "plumbline/checkers/search/ways.h"

namespace plumbline::internal {
namespace {

class FrontierSearch : public Search {
 public:
  FrontierSearch(Problem& problem, Pendings pendings)
      : problem_(problem),
        entries_(problem.entries),
        pendings_(pendings),
        words_(problem.slots / 64 + 1),
        masks_{Zeros(), Zeros()} {
    frontier_.Add({}, scratch_.data());
  }

  std::optional<CheckResult> Run(std::uint64_t steps) override {
    const std::uint64_t until = problem_.steps() + steps;
    while (problem_.steps() < until) {
      if (expanded_ < queue_.size()) {
        Expand(expanded_++);
      } else if (frontier_.size() == 0) {
        if (pendings_ == Pendings::kThrifty) return CheckResult{};
        return problem_.Violation(due_, pendings_ == Pendings::kExact
                                            ? std::optional(queue_.way(0).state)
                                            : std::nullopt);
      } else if (returned_ < problem_.completed) {
        BeginReturn();
      } else if (pendings_ == Pendings::kReusable) {
        return CheckResult{};
      } else {
        return CheckResult{.verdict = Verdict::kLinearizable,
                           .order = trails_.OrderOf(
                               frontier_.way(frontier_.size() - 1).trail)};
      }
    }
    return std::nullopt;
  }

 private:
  // Open updates that are twins, the most urgent first.
  using Twins = std::vector<EntryId>;

  std::vector<Word> Zeros() const { return std::vector<Word>(words_); }

  void Insert(std::vector<EntryId>& list, EntryId id) const {
    list.insert(
        std::ranges::partition_point(
            list, [&](EntryId other) { return problem_.DueBefore(other, id); }),
        id);
  }

  auto TwinsOf(EntryId id) {
    return std::ranges::find(
        updates_, entries_[id].twin,
        [this](const Twins& twins) { return entries_[twins[0]].twin; });
  }

  void Open(EntryId id) {
    const Entry& entry = entries_[id];
    if (!entry.pending) Insert(awaited_, id);
    if (entry.read_only) {
      reads_.push_back(id);
    } else if (const auto twins = TwinsOf(id); twins != updates_.end()) {
      Insert(*twins, id);
    } else {
      updates_.push_back({id});
    }
    const bool hideable = entry.overwrites || entry.blind;
    SetSlot(masks_.rigid.data(), entry.slot,
            !entry.read_only && !hideable && !entry.pending);
    SetSlot(masks_.counted.data(), entry.slot,
            entry.pending && pendings_ == Pendings::kThrifty);
    SetSlot(hideable_.data(), entry.slot, hideable);
    SetSlot(renewed_.data(), entry.slot,
            entry.pending && pendings_ == Pendings::kReusable);
    for (std::size_t i = 0; i < frontier_.size(); ++i) {
      if (!frontier_.alive(i)) continue;
      const bool met = entry.read_only &&
                       problem_.Step(frontier_.way(i).state, entry).has_value();
      SetSlot(frontier_.bits(i), entry.slot, !entry.pending && !met);
      SetSlot(frontier_.bits(i) + words_, entry.slot, !entry.read_only);
    }
  }

  void Close(EntryId id) {
    std::erase(awaited_, id);
    std::erase(reads_, id);
    if (entries_[id].read_only) return;
    const auto twins = TwinsOf(id);
    std::erase(*twins, id);
    if (twins->empty()) updates_.erase(twins);
  }

  // Moves the frontier into the queue, from which it is built again.
  void BeginReturn() {
    if (returned_++ > 0) Close(due_);
    trails_.Tidy(frontier_);
    while (opened_ < entries_.size() &&
           (awaited_.empty() ||
            entries_[opened_].call <= entries_[awaited_[0]].ret)) {
      Open(opened_++);
    }
    due_ = awaited_[0];
    if (pendings_ == Pendings::kExact) problem_.Reach(due_);
    problem_.Spend(1);
    const std::uint32_t slot = entries_[due_].slot;
    queue_.Clear();
    expanded_ = 0;
    bool any_involved = false;
    for (std::size_t i = 0; i < frontier_.size() && !any_involved; ++i) {
      const Word* bits = frontier_.bits(i);
      any_involved = frontier_.alive(i) &&
                     (HasSlot(bits, slot) || HasSlot(bits + words_, slot));
    }
    if (!any_involved) return;
    for (std::size_t i = 0; i < frontier_.size(); ++i) {
      if (frontier_.alive(i)) queue_.Add(frontier_.way(i), frontier_.bits(i));
    }
    frontier_.Clear();
    for (std::size_t i = 0; i < queue_.size(); ++i) {
      if (!queue_.alive(i) || HasSlot(queue_.bits(i), slot)) continue;
      std::copy_n(queue_.bits(i), 2 * words_, scratch_.begin());
      Pass(queue_.way(i));
    }
  }

  // Lets `way`, with its bits in `scratch_`, past the return.
  void Pass(const Way& way) {
    SetSlot(&scratch_[words_], entries_[due_].slot, false);
    for (std::size_t i = 0; i < words_; ++i)
      scratch_[words_ + i] |= renewed_[i];
    frontier_.Add(way, scratch_.data());
  }

  // Tries each update, unless the call that is due is done with.
  void Expand(std::size_t index) {
    const std::uint32_t slot = entries_[due_].slot;
    const auto usable = [&](std::uint32_t at) {
      return HasSlot(queue_.bits(index) + words_, at);
    };
    if (!queue_.alive(index) ||
        (!HasSlot(queue_.bits(index), slot) && !usable(slot)))
      return;
    for (const Twins& twins : updates_) {
      const auto first = std::ranges::find_if(
          twins, [&](EntryId id) { return usable(entries_[id].slot); });
      if (first == twins.end()) continue;
      Take(index, *first);
      if (!entries_[*first].blind) continue;
      // The first may have gone unseen at a time when a later one could not.
      const auto owed = std::ranges::find_if(twins, [&](EntryId id) {
        return HasSlot(queue_.bits(index), entries_[id].slot);
      });
      if (owed != twins.end() && owed != first) Take(index, *owed);
    }
  }

  void Take(std::size_t index, EntryId id) {
    const Entry& entry = entries_[id];
    Way way = queue_.way(index);
    const std::optional<StateId> next = problem_.Step(way.state, entry);
    if (!next.has_value() ||
        (entry.blind && id != due_ && problem_.IsUnseen(*next)))
      return;
    way.state = *next;
    if (pendings_ != Pendings::kReusable)
      way.trail = trails_.Extend(way.trail, id, opened_);
    if (entry.pending && pendings_ == Pendings::kThrifty) ++way.pendings_used;
    Word* const owed = scratch_.data();
    std::copy_n(queue_.bits(index), 2 * words_, owed);
    SetSlot(owed, entry.slot, false);
    SetSlot(owed + words_, entry.slot, false);
    for (std::size_t i = 0; entry.overwrites && i < words_; ++i)
      owed[i] &= ~hideable_[i];
    for (const EntryId read : reads_) {
      const Entry& reader = entries_[read];
      if (HasSlot(owed, reader.slot) && problem_.Step(way.state, reader))
        SetSlot(owed, reader.slot, false);
    }
    if (entries_[due_].read_only ? !HasSlot(owed, entries_[due_].slot)
                                 : id == due_) {
      Pass(way);
    } else {
      queue_.Add(way, owed);
    }
  }

  Problem& problem_;
  const std::vector<Entry>& entries_;
  const Pendings pendings_;
  const std::size_t words_;
  Ways::Masks masks_;
  std::vector<Word> hideable_ = Zeros();
  std::vector<Word> renewed_ = Zeros();
  std::vector<Word> scratch_ = std::vector<Word>(2 * words_);

  // The open calls.
  EntryId opened_ = 0;
  std::vector<EntryId> awaited_;  // The completed ones, the most urgent first.
  std::vector<EntryId> reads_;
  std::vector<Twins> updates_;

  std::size_t returned_ = 0;
  EntryId due_ = 0;
  Ways queue_{problem_, masks_};  // Not yet past the return of `due_`.
  std::size_t expanded_ = 0;
  Ways frontier_{problem_, masks_};
  Trails trails_{problem_};
};

}  // namespace

std::unique_ptr<Search> MakeFrontierSearch(Problem& problem,
                                           Pendings pendings) {
  return std::make_unique<FrontierSearch>(problem, pendings);
}

}  // namespace plumbline::internal
