// The parts of the test-and-set model that the Clan checker shares.

#ifndef PLUMBLINE_CHECKERS_MODELS_TAS_H_
#define PLUMBLINE_CHECKERS_MODELS_TAS_H_

#include <limits>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/bound_history.h"

namespace plumbline::internal {

inline constexpr OpIndex kNoOperation = std::numeric_limits<OpIndex>::max();

// One process's time with the token.
struct Tenure {
  OpIndex win;
  OpIndex reset = kNoOperation;
};

// The operations of a test-and-set history by what they do, each in order of
// call. A pending test_and_set is a win if a reset needs it to be.
struct TasRoles {
  std::vector<Tenure> tenures;
  std::vector<OpIndex> losses;
  std::vector<OpIndex> pending_attempts;
};

// Pairs each process's k-th reset with its k-th win. That loses nothing: its
// wins and resets must alternate, and two like calls of one process can always
// be swapped into the order of their stamps. Fails if a reset has no win.
absl::StatusOr<TasRoles> AssignRoles(const BoundHistory& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_TAS_H_
