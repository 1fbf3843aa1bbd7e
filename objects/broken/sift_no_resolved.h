// Broken on purpose: Sift without its Resolved register. A caller can be sifted
// out and return before the one that will win has even started (T2).

#ifndef PLUMBLINE_OBJECTS_BROKEN_SIFT_NO_RESOLVED_H_
#define PLUMBLINE_OBJECTS_BROKEN_SIFT_NO_RESOLVED_H_

#include "plumbline/objects/tas/sift.h"

namespace plumbline::internal {

class SiftNoResolved : public Sift {
 public:
  using Sift::Sift;

  TasResult TestAndSet(int process) {
    if (!SurvivesSifting(process)) return TasResult::kLost;
    return rat_race_.TestAndSet(process);
  }
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_SIFT_NO_RESOLVED_H_
