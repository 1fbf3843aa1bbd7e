// One-shot test-and-set in O(log log n) expected steps against an oblivious
// adversary: Alistarh and Aspnes, "Sub-Logarithmic Test-and-Set Against a Weak
// Adversary", Figure 1. Rounds of sifting leave few callers for RatRace.

#ifndef PLUMBLINE_OBJECTS_TAS_SIFT_H_
#define PLUMBLINE_OBJECTS_TAS_SIFT_H_

#include <vector>

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/ratrace.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {

class Sift {
 public:
  explicit Sift(int processes);

  TasResult TestAndSet(int process);
  void Wash();

 protected:
  // Lines 8 to 15.
  bool SurvivesSifting(int process);

  RatRace rat_race_;

 private:
  static constexpr int kNobody = -1;

  struct Round {
    double write_probability = 0;
    Register<int, "sieve"> writer{kNobody};
  };

  Register<bool, "resolved"> resolved_;
  std::vector<Round> rounds_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_SIFT_H_
