// Broken on purpose, as any consensus from one bit and no register must be: the
// loser cannot learn the winner's input, and assumes it was the other value.

#ifndef PLUMBLINE_OBJECTS_BROKEN_ONE_TAS_CONSENSUS_H_
#define PLUMBLINE_OBJECTS_BROKEN_ONE_TAS_CONSENSUS_H_

#include "plumbline/core/registers.h"

namespace plumbline::internal {

class OneTasConsensus {
 public:
  static constexpr int kMaxProcesses = 2;

  explicit OneTasConsensus(int /*processes*/) {}

  int Propose(int /*process*/, int value) {
    return contest_.TestAndSet() ? 1 - value : value;
  }

 private:
  TestAndSetBit<"contest"> contest_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_ONE_TAS_CONSENSUS_H_
