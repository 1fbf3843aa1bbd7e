// Long-lived test-and-set for n processes from n + 1 one-shot objects: Hoepman,
// "Long-Lived Test-And-Set Using Bounded Space", Protocol 3.1. A call costs 3
// steps more than the one-shot object's, and a reset n more than its wash.

#ifndef PLUMBLINE_OBJECTS_TAS_HOEPMAN_H_
#define PLUMBLINE_OBJECTS_TAS_HOEPMAN_H_

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/instance_pool.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {

template <WashableTas OneShot>
class Hoepman {
 public:
  explicit Hoepman(int processes) : one_shot_(processes) {}

  TasResult TestAndSet(int process) {
    const int index = index_.Read();                      // 1
    one_shot_.Announce(process, index);                   // 2
    if (index != index_.Read()) return TasResult::kLost;  // 3
    return one_shot_[index].TestAndSet(process);          // 4, 5
  }

  void Reset(int process) {
    const int free = one_shot_.WashUnused(process, 0);  // 6, 7
    index_.Write(free);                                 // 8
  }

 protected:
  Register<int, "index"> index_;
  internal::InstancePool<OneShot> one_shot_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_HOEPMAN_H_
