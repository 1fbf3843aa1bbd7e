// Broken on purpose: Protocol A.1 with its wash as printed, which leaves the
// door closed. Once Protocol 3.1 uses an instance again, everyone loses (T2).

#ifndef PLUMBLINE_OBJECTS_BROKEN_WASH_KEEPS_DOOR_H_
#define PLUMBLINE_OBJECTS_BROKEN_WASH_KEEPS_DOOR_H_

#include "plumbline/objects/tas/hoepman.h"
#include "plumbline/objects/tas/tournament.h"

namespace plumbline::internal {

class TournamentThatKeepsDoor : public Tournament {
 public:
  using Tournament::Tournament;

  void Wash() { WashTree(); }
};

using WashKeepsDoor = Hoepman<TournamentThatKeepsDoor>;

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_WASH_KEEPS_DOOR_H_
