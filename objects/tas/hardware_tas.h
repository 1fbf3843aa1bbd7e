// The processor's own test-and-set, as a baseline.

#ifndef PLUMBLINE_OBJECTS_TAS_HARDWARE_TAS_H_
#define PLUMBLINE_OBJECTS_TAS_HARDWARE_TAS_H_

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {

class HardwareTas {
 public:
  explicit HardwareTas(int /*processes*/) {}

  TasResult TestAndSet(int /*process*/) {
    return taken_.TestAndSet() ? TasResult::kLost : TasResult::kWon;
  }

  void Reset(int /*process*/) { taken_.Write(false); }

 private:
  TestAndSetBit<"taken"> taken_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_HARDWARE_TAS_H_
