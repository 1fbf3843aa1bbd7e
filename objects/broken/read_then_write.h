// Broken on purpose: HardwareTas with the test and the set as two steps. Two
// callers can both read "free", and both win (T1).

#ifndef PLUMBLINE_OBJECTS_BROKEN_READ_THEN_WRITE_H_
#define PLUMBLINE_OBJECTS_BROKEN_READ_THEN_WRITE_H_

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline::internal {

class ReadThenWrite {
 public:
  explicit ReadThenWrite(int /*processes*/) {}

  TasResult TestAndSet(int /*process*/) {
    if (taken_.Read()) return TasResult::kLost;
    taken_.Write(true);
    return TasResult::kWon;
  }

  void Reset(int /*process*/) { taken_.Write(false); }

 private:
  Register<bool, "taken"> taken_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_READ_THEN_WRITE_H_
