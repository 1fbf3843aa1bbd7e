// The race of rounds in Aspnes and Herlihy's consensus protocol, Figure 1. It
// is safe whatever is guessed; the guesses decide only how soon it ends.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_RACE_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_RACE_H_

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "plumbline/core/registers.h"

namespace plumbline::internal {

inline constexpr int kBottom = -1;

// One process's register.
struct Runner {
  std::int32_t round = 0;
  std::int16_t prefer = kBottom;
  std::int16_t last_preferred = kBottom;  // Outlasts a withdrawal.
};

std::string ToText(Runner runner);

// Bottom agrees with nothing, not even with itself.
inline bool Agree(int a, int b) { return a == b && a != kBottom; }

class Race {
 public:
  // A new preference for a process at `round`, which saw these leaders.
  using Guess = std::function<int(int round, std::span<const Runner> leaders)>;

  explicit Race(int processes) : runners_(processes) {}

  // Values are from 0 to 32,767.
  int Run(int process, int input, const Guess& guess,
          bool (*agree)(int, int) = Agree);

 private:
  std::vector<Register<Runner, "runner">> runners_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_RACE_H_
