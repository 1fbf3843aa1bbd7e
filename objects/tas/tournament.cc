#include "plumbline/objects/tas/tournament.h"

namespace plumbline {

TasResult Tournament::TestAndSet(int process) {
  if (door_closed_.Read()) return TasResult::kLost;
  door_closed_.Write(true);
  for (int level = tree_.levels(); level > 0; --level) {
    if (tree_.Play(process, level) == TasResult::kLost) return TasResult::kLost;
  }
  return TasResult::kWon;
}

void Tournament::Wash() {
  door_closed_.Write(false);
  WashTree();
}

}  // namespace plumbline
