#include "plumbline/checkers/search/state_table.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/hash/hash.h"

namespace plumbline::internal {
namespace {

constexpr std::int64_t kFew = 256;

std::size_t HashOfCall(const Call& call) {
  std::size_t hash = absl::HashOf(
      call.kind, absl::string_view(call.name.data(), call.name.size()));
  for (const Value& arg : call.args) hash = absl::HashOf(hash, arg);
  return hash;
}

}  // namespace

StateTable::StateTable(const State& initial, Budget& budget)
    : memory_(budget), scratch_(initial.Clone()) {
  Add(initial, 0);
}

std::optional<StateId> StateTable::Step(StateId from, const Call& call) {
  State& state = *scratch_;
  state.Assign((*this)[from]);
  if (!state.Step(call)) return std::nullopt;
  if (state.Equals((*this)[from])) return from;

  const std::size_t hash = state.Hash();
  const Chain alike = by_hash_[hash];
  if (const auto id = Find(state, alike, &Known::of_its_hash, kFew)) return id;
  const std::size_t route = known_[from].route + HashOfCall(call);
  if (alike.length <= kFew) return Add(state, route);

  comparisons_left_ += kFew;
  const Chain twins = by_hash_and_route_[absl::HashOf(hash, route)];
  if (const auto id = Find(state, twins, &Known::of_its_route, 4 * kFew))
    return id;
  if (comparisons_left_ > 0) {
    comparisons_left_ -= alike.length;
    if (const auto id = Find(state, alike, &Known::of_its_hash, alike.length))
      return id;
  }
  return Add(state, route);
}

std::optional<StateId> StateTable::Find(const State& state, Chain chain,
                                        Link link, std::int64_t most) const {
  StateId id = chain.newest;
  for (auto left = std::min<std::int64_t>(chain.length, most); left > 0;
       --left) {
    if (known_[id].state->Equals(state)) return id;
    id = known_[id].*link;
  }
  return std::nullopt;
}

StateId StateTable::Add(const State& state, std::size_t route) {
  if (known_.size() == std::numeric_limits<StateId>::max()) {
    throw OutOfBudget("the search met more than 2^32 states");
  }
  // Its places in the containers, with their room to grow.
  constexpr std::size_t kOverheadBytes = 104;
  memory_.Charge(state.Bytes() + kOverheadBytes);
  const auto id = static_cast<StateId>(known_.size());
  Known& added = known_.emplace_back(Known{state.Clone(), route});
  const auto join = [&](Chain& chain, Link link) {
    added.*link = std::exchange(chain.newest, id);
    return ++chain.length;
  };
  // The copy's, since a state with no == hashes as its address.
  const std::size_t hash = added.state->Hash();
  if (join(by_hash_[hash], &Known::of_its_hash) > kFew)
    join(by_hash_and_route_[absl::HashOf(hash, route)], &Known::of_its_route);
  return id;
}

}  // namespace plumbline::internal
