// Numbers the states that a search meets, so that it can store and compare
// them as integers. Equal numbers mean equal states, whatever their hashes.
//
// A user's struct often has == and no hash. A new state is compared with all
// that share its hash only within an allowance. Beyond that it meets the newest
// few, and those that the same calls led to in another order.

#ifndef PLUMBLINE_CHECKERS_SEARCH_STATE_TABLE_H_
#define PLUMBLINE_CHECKERS_SEARCH_STATE_TABLE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/models/model.h"

namespace plumbline::internal {

using StateId = std::uint32_t;

class StateTable {
 public:
  static constexpr StateId kInitial = 0;

  StateTable(const State& initial, Budget& budget);

  // The state after `call`, or nothing if it is illegal in `from`.
  std::optional<StateId> Step(StateId from, const Call& call);

  const State& operator[](StateId id) const { return *known_[id].state; }

 private:
  struct Known {
    std::unique_ptr<State> state;
    std::size_t route;  // A sum over the calls that first led to it.
    // The next older in each of its chains.
    StateId of_its_hash = 0;
    StateId of_its_route = 0;
  };
  using Link = StateId Known::*;
  struct Chain {
    StateId newest = 0;
    std::uint32_t length = 0;
  };

  std::optional<StateId> Find(const State& state, Chain chain, Link link,
                              std::int64_t most) const;
  StateId Add(const State& state, std::size_t route);

  MemoryAccount memory_;
  std::unique_ptr<State> scratch_;
  std::vector<Known> known_;
  absl::flat_hash_map<std::size_t, Chain> by_hash_;
  absl::flat_hash_map<std::size_t, Chain> by_hash_and_route_;
  std::int64_t comparisons_left_ = 10'000'000;  // For whole chains.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_STATE_TABLE_H_
