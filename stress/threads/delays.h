// Holds a thread back at random, before accesses and between calls.
//
// Left alone, a call of a few accesses is over before another thread can get
// inside it. A spin lets a thread on another core in, a yield lets in one that
// waits for this core, and a sleep lets the others run for whole operations.

#ifndef PLUMBLINE_STRESS_THREADS_DELAYS_H_
#define PLUMBLINE_STRESS_THREADS_DELAYS_H_

#include <cstdint>

#include "plumbline/core/access.h"
#include "plumbline/core/base/random.h"

namespace plumbline::internal {

// How the threads of one round are delayed.
struct Tempo {
  // No one tempo finds every fault, so each round draws its own.
  static Tempo Draw(Random& random);

  // The chance of each kind of delay at each opportunity.
  double spin = 0;
  double yield = 0;
  double sleep = 0;
};

class Delays : public AccessHook {
 public:
  Delays(Tempo tempo, std::uint64_t seed) : tempo_(tempo), random_(seed) {}

  void MaybeDelay();

  void BeforeAccess(const Access& /*access*/) override { MaybeDelay(); }

 private:
  Tempo tempo_;
  Random random_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_DELAYS_H_
