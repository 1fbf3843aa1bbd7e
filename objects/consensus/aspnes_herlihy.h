// Randomized wait-free binary consensus for n processes: Aspnes and Herlihy,
// "Fast Randomized Consensus using Shared Memory". Each process proposes 0 or
// 1, at most once.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_ASPNES_HERLIHY_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_ASPNES_HERLIHY_H_

#include "plumbline/core/registers.h"
#include "plumbline/objects/consensus/lazy_array.h"
#include "plumbline/objects/consensus/race.h"
#include "plumbline/objects/consensus/weak_coin.h"

namespace plumbline {

// Figure 1 with each process's own coin: exponentially many rounds at worst.
class LocalCoinConsensus {
 public:
  explicit LocalCoinConsensus(int processes) : race_(processes) {}

  int Propose(int process, int value) {
    return race_.Run(process, value, Guess);
  }

 protected:
  static int Guess(int /*round*/,
                   std::span<const internal::Runner> /*leaders*/) {
    return FlipCoin() ? 1 : 0;
  }

  internal::Race race_;
};

// Figure 1 with a weak shared coin for each round: O(1) expected rounds.
template <typename Coin = WeakCoin>
class SharedCoinConsensus {
 public:
  explicit SharedCoinConsensus(int processes, int k = kDefaultCoinK)
      : processes_(processes), k_(k), race_(processes) {}

  int Propose(int process, int value) {
    return race_.Run(process, value, [this, process](int round, auto) {
      return coins_.At(round, processes_, k_).Flip(process) ? 1 : 0;
    });
  }

 private:
  int processes_;
  int k_;
  internal::Race race_;
  internal::LazyArray<Coin> coins_;
};

// Theorem 24: a coin on which all agree, and that an adversary can make fall a
// given way with probability (K + 1) / 2K at most. Each process flips once.
class StrongCoin {
 public:
  explicit StrongCoin(int processes, int k = kDefaultCoinK)
      : weak_(processes, k), consensus_(processes, k) {}

  bool Flip(int process) {
    const bool preference = weak_.Flip(process);
    return consensus_.Propose(process, preference ? 1 : 0) == 1;
  }

 private:
  WeakCoin weak_;
  SharedCoinConsensus<> consensus_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_ASPNES_HERLIHY_H_
