#include "plumbline/checkers/search/trails.h"

#include <algorithm>
#include <ranges>

namespace plumbline::internal {

std::uint32_t Trails::Extend(std::uint32_t trail, EntryId entry,
                             EntryId opened) {
  if (steps_.size() == steps_.capacity()) {
    if (steps_.size() > UINT32_MAX / 2)
      throw OutOfBudget("the search took more than 2^31 steps at once");
    memory_.Charge(2 * steps_.size() * sizeof(Step));
    steps_.reserve(2 * steps_.size());
  }
  steps_.push_back({trail, entry, opened});
  return static_cast<std::uint32_t>(steps_.size() - 1);
}

void Trails::Tidy(Ways& ways) {
  if (steps_.size() < tidy_at_) return;
  // First whether each step is kept, then its new number.
  std::vector<std::uint32_t> number(steps_.size());
  for (std::size_t i = 0; i < ways.size(); ++i) number[ways.way(i).trail] = 1;
  for (std::size_t i = steps_.size(); --i > 0;)
    number[steps_[i].before] |= number[i];
  number[0] = 0;
  std::uint32_t kept = 1;
  for (std::size_t i = 1; i < steps_.size(); ++i) {
    if (number[i] == 0) continue;
    steps_[kept] = steps_[i];
    steps_[kept].before = number[steps_[i].before];
    number[i] = kept++;
  }
  steps_.resize(kept);
  tidy_at_ = 2 * steps_.size() + 4096;
  for (std::size_t i = 0; i < ways.size(); ++i)
    ways.way(i).trail = number[ways.way(i).trail];
}

std::vector<OpIndex> Trails::OrderOf(std::uint32_t trail) const {
  const std::vector<Entry>& entries = problem_.entries;
  std::vector<Step> path;
  std::vector<bool> taken(entries.size());
  for (; trail != 0; trail = steps_[trail].before) {
    path.push_back(steps_[trail]);
    taken[steps_[trail].entry] = true;
  }
  std::vector<OpIndex> order;
  std::vector<EntryId> reads;   // That are owed.
  std::vector<OpIndex> unseen;  // Calls that await one that overwrites.
  StateId state = StateTable::kInitial;
  EntryId opened = 0;
  const auto open_until = [&](std::size_t count) {
    for (; opened < count; ++opened) {
      const Entry& entry = entries[opened];
      if (entry.read_only) reads.push_back(opened);
      if (!entry.read_only && !entry.pending && !taken[opened])
        unseen.push_back(entry.index);
    }
    std::erase_if(reads, [&](EntryId read) {
      const bool legal = problem_.Step(state, entries[read]).has_value();
      if (legal) order.push_back(entries[read].index);
      return legal;
    });
  };
  for (const Step& step : std::views::reverse(path)) {
    open_until(step.opened);
    const Entry& entry = entries[step.entry];
    if (entry.overwrites)
      std::ranges::copy(std::exchange(unseen, {}), std::back_inserter(order));
    order.push_back(entry.index);
    state = problem_.Step(state, entry).value();
  }
  open_until(entries.size());
  return order;
}

}  // namespace plumbline::internal
