// Broken on purpose: Figure 1 of Aspnes and Herlihy with plain equality for
// agreement. Two processes that both withdraw then agree, and decide nothing.

#ifndef PLUMBLINE_OBJECTS_BROKEN_BOTTOM_AGREES_H_
#define PLUMBLINE_OBJECTS_BROKEN_BOTTOM_AGREES_H_

#include "plumbline/objects/consensus/aspnes_herlihy.h"

namespace plumbline::internal {

class BottomAgrees : public LocalCoinConsensus {
 public:
  using LocalCoinConsensus::LocalCoinConsensus;

  int Propose(int process, int value) {
    return race_.Run(process, value, Guess,
                     [](int a, int b) { return a == b; });
  }
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_BOTTOM_AGREES_H_
