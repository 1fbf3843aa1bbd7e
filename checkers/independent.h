// Histories in which each first argument is a key with an object of its own.
// Linearizability is local (Herlihy and Wing), so each is checked by itself.

#ifndef PLUMBLINE_CHECKERS_INDEPENDENT_H_
#define PLUMBLINE_CHECKERS_INDEPENDENT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/check.h"

namespace plumbline::internal {

struct KeyPart {
  Value key;
  History history;              // Without the key.
  std::vector<OpIndex> origin;  // Each call's index in the whole.
};

absl::StatusOr<std::vector<KeyPart>> SplitIndependentKeys(
    const History& history);

// `options` name the model. Their timeout is for all the keys together.
absl::StatusOr<CheckResult> CheckIndependentKeys(const History& history,
                                                 CheckOptions options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_INDEPENDENT_H_
