// n + 1 one-shot objects that n processes use again and again: the CHOOSE
// registers and lines 6 and 7 of Hoepman's Protocol 3.1.
//
// A process announces an instance, and enters it only if it is still the
// current one afterwards. So the owner, who alone changes the current one,
// knows that an instance which is neither current nor announced has nobody in
// it, and will have nobody until the owner makes it current.

#ifndef PLUMBLINE_OBJECTS_TAS_INSTANCE_POOL_H_
#define PLUMBLINE_OBJECTS_TAS_INSTANCE_POOL_H_

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline::internal {

template <WashableTas OneShot>
class InstancePool {
 public:
  explicit InstancePool(int processes)
      : choose_(processes),
        in_use_(processes, std::vector<bool>(processes + 1)) {
    for (int i = 0; i <= processes; ++i) instances_.emplace_back(processes);
  }

  int size() const { return static_cast<int>(instances_.size()); }
  OneShot& operator[](int index) { return instances_[index]; }

  void Announce(int process, int index) { choose_[process].Write(index); }

  // The process's own memory of its last announcement; not a step.
  int Announced(int process) const { return choose_[process].LastWritten(); }

  // For the owner, who last announced the current instance. Washes the first
  // unused one from `first_choice` on, round the pool, and returns its index.
  int WashUnused(int process, int first_choice) {
    std::vector<bool>& in_use = in_use_[process];
    std::fill(in_use.begin(), in_use.end(), false);
    in_use[Announced(process)] = true;
    for (int other = 0; std::cmp_less(other, choose_.size()); ++other) {
      if (other != process) in_use[choose_[other].Read()] = true;
    }
    int unused = first_choice;
    while (in_use[unused]) unused = (unused + 1) % size();
    instances_[unused].Wash();
    return unused;
  }

 private:
  std::deque<OneShot> instances_;
  std::vector<Register<int, "choose">> choose_;
  std::vector<std::vector<bool>> in_use_;  // Each process's own scratch.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_TAS_INSTANCE_POOL_H_
