// One-shot test-and-set for n processes: a door, then a tree of two-process
// matches. Hoepman, "Long-Lived Test-And-Set Using Bounded Space", Protocol
// A.1. O(log n) expected steps.

#ifndef PLUMBLINE_OBJECTS_TAS_TOURNAMENT_H_
#define PLUMBLINE_OBJECTS_TAS_TOURNAMENT_H_

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/match_tree.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {

class Tournament {
 public:
  explicit Tournament(int processes) : tree_(processes) {}

  TasResult TestAndSet(int process);

  // Unlike the printed one, this reopens the door.
  void Wash();

 protected:
  void WashTree() { tree_.Wash(); }

 private:
  Register<bool, "door_closed"> door_closed_;
  internal::MatchTree tree_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_TOURNAMENT_H_
