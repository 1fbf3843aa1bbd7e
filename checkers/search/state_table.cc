#include "plumbline/checkers/search/state_table.h"

#include <limits>

namespace plumbline::internal {

StateTable::StateTable(const State& initial, Budget& budget)
    : memory_(budget), scratch_(initial.Clone()) {
  Intern(initial);
}

std::optional<StateId> StateTable::Step(StateId from, const Call& call) {
  scratch_->Assign(*states_[from]);
  if (!scratch_->Step(call)) return std::nullopt;
  return scratch_->Equals(*states_[from]) ? from : Intern(*scratch_);
}

StateId StateTable::Intern(const State& state) {
  if (const auto known = ids_.find(&state); known != ids_.end()) {
    return known->second;
  }
  if (states_.size() == std::numeric_limits<StateId>::max()) {
    throw OutOfBudget("the search met more than 2^32 states");
  }
  // Its places in both containers, with their room to grow.
  constexpr std::size_t kOverheadBytes = 80;
  memory_.Charge(state.Bytes() + kOverheadBytes);
  const auto id = static_cast<StateId>(states_.size());
  ids_.emplace(states_.emplace_back(state.Clone()).get(), id);
  return id;
}

}  // namespace plumbline::internal
