// Weak shared coins, from Aspnes and Herlihy: a random walk that all callers
// push, until one sees it at K n or -K n. They may disagree, but whatever the
// adversary does, all see a given side with probability (K - 1) / 2K or more.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_WEAK_COIN_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_WEAK_COIN_H_

#include <cstdint>

#include "plumbline/core/registers.h"
#include "plumbline/objects/consensus/counter.h"

namespace plumbline {

inline constexpr int kDefaultCoinK = 2;

namespace internal {

// Figure 2, on anything with Counter's operations.
template <typename AnyCounter>
bool WalkToBarrier(AnyCounter& counter, int process, std::int64_t barrier) {
  while (true) {
    if (FlipCoin()) {
      counter.Inc(process);
    } else {
      counter.Dec(process);
    }
    const std::int64_t state = counter.Read();
    if (state >= barrier) return true;
    if (state <= -barrier) return false;
  }
}

}  // namespace internal

// From registers alone. Flip returns true for heads.
class WeakCoin {
 public:
  explicit WeakCoin(int processes, int k = kDefaultCoinK)
      : barrier_(std::int64_t{k} * processes), counter_(processes) {}

  bool Flip(int process) {
    return internal::WalkToBarrier(counter_, process, barrier_);
  }

 private:
  std::int64_t barrier_;
  Counter counter_;
};

// From fetch-and-add (Figure 4).
class FetchAndAddCoin {
 public:
  explicit FetchAndAddCoin(int processes, int k = kDefaultCoinK)
      : barrier_(std::int64_t{k} * processes) {}

  bool Flip(int /*process*/) {
    while (true) {
      const std::int64_t state = walk_.FetchAndAdd(FlipCoin() ? 1 : -1);
      if (state >= barrier_) return true;
      if (state <= -barrier_) return false;
    }
  }

 private:
  std::int64_t barrier_;
  FetchAndAddRegister<std::int64_t, "walk"> walk_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_WEAK_COIN_H_
