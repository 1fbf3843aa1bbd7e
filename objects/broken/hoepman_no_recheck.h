// Broken on purpose: Protocol 3.1 without line 3. A caller that announces late
// can enter an instance while it is washed, or before it is made current.

#ifndef PLUMBLINE_OBJECTS_BROKEN_HOEPMAN_NO_RECHECK_H_
#define PLUMBLINE_OBJECTS_BROKEN_HOEPMAN_NO_RECHECK_H_

#include "plumbline/objects/tas/hoepman.h"
#include "plumbline/objects/tas/tournament.h"

namespace plumbline::internal {

class HoepmanNoRecheck : public Hoepman<Tournament> {
 public:
  using Hoepman::Hoepman;

  TasResult TestAndSet(int process) {
    const int index = index_.Read();
    one_shot_.Announce(process, index);
    return one_shot_[index].TestAndSet(process);
  }
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_HOEPMAN_NO_RECHECK_H_
