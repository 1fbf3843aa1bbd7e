#include "plumbline/checkers/search/state_table.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/hash/hash.h"

namespace plumbline::internal {
namespace {

constexpr std::uint32_t kMostOfOneHash = 256;
constexpr std::uint32_t kMostCompared = 1024;

std::size_t HashOfCall(const Call& call) {
  std::size_t hash = absl::HashOf(
      call.kind, absl::string_view(call.name.data(), call.name.size()));
  for (const Value& arg : call.args) hash = absl::HashOf(hash, arg);
  return hash;
}

}  // namespace

StateTable::StateTable(const State& initial, Budget& budget)
    : memory_(budget), scratch_(initial.Clone()) {
  Add(initial, 0, nullptr);
}

std::optional<StateId> StateTable::Step(StateId from, const Call& call) {
  State& state = *scratch_;
  state.Assign((*this)[from]);
  if (!state.Step(call)) return std::nullopt;
  if (state.Equals((*this)[from])) return from;

  const std::size_t hash = state.Hash();
  const Chain alike = by_hash_[hash];
  if (const std::optional<StateId> id = Find(state, alike)) return id;
  const std::size_t route = known_[from].route + HashOfCall(call);
  if (alike.length < kMostOfOneHash) return Add(state, route, nullptr);
  Chain& rest = by_hash_and_route_[absl::HashOf(hash, route)];
  if (const std::optional<StateId> id = Find(state, rest)) return id;
  return Add(state, route, &rest);
}

std::optional<StateId> StateTable::Find(const State& state, Chain chain) const {
  StateId id = chain.newest;
  for (auto left = std::min(chain.length, kMostCompared); left > 0; --left) {
    if (known_[id].state->Equals(state)) return id;
    id = known_[id].older;
  }
  return std::nullopt;
}

StateId StateTable::Add(const State& state, std::size_t route, Chain* chain) {
  if (known_.size() == std::numeric_limits<StateId>::max()) {
    throw OutOfBudget("the search met more than 2^32 states");
  }
  // Its places in both containers, with their room to grow.
  constexpr std::size_t kOverheadBytes = 104;
  memory_.Charge(state.Bytes() + kOverheadBytes);
  const auto id = static_cast<StateId>(known_.size());
  std::unique_ptr<State> copy = state.Clone();
  // The copy's, since a state with no == hashes as its address.
  if (chain == nullptr) chain = &by_hash_[copy->Hash()];
  known_.push_back({std::move(copy), route, chain->newest});
  *chain = {id, chain->length + 1};
  return id;
}

}  // namespace plumbline::internal
