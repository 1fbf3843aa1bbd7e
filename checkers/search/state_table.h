// Numbers the states that a search meets, so that it can store and compare
// them as integers. Equal numbers mean equal states, whatever their hashes.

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

  const State& operator[](StateId id) const { return *states_[id]; }

 private:
  struct Hash {
    std::size_t operator()(const State* state) const {
      return absl::HashOf(state->Hash());
    }
  };
  struct Equal {
    bool operator()(const State* a, const State* b) const {
      return a->Equals(*b);
    }
  };

  StateId Intern(const State& state);

  MemoryAccount memory_;
  std::unique_ptr<State> scratch_;
  std::vector<std::unique_ptr<State>> states_;
  absl::flat_hash_map<const State*, StateId, Hash, Equal> ids_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_STATE_TABLE_H_
