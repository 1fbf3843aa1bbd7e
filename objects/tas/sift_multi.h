// Long-lived test-and-set from a sequence of Sift instances: Alistarh and
// Aspnes, Figure 2, with instances reclaimed.
//
// As the paper suggests, the index is a version number, and a caller that finds
// its version gone loses. That alone cannot stop a slow caller's write from
// landing in a reused instance, so callers also announce where they are.
// Version v lives in instance v mod (n + 1), and a reset skips the versions
// whose instance is still occupied.

#ifndef PLUMBLINE_OBJECTS_TAS_SIFT_MULTI_H_
#define PLUMBLINE_OBJECTS_TAS_SIFT_MULTI_H_

#include <cstdint>
#include <deque>

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/instance_pool.h"
#include "plumbline/objects/tas/sift.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline {

class SiftMulti {
 public:
  explicit SiftMulti(int processes)
      : instances_(processes), is_winner_(processes) {}

  TasResult TestAndSet(int process) {
    const std::uint64_t version = index_.Read();
    instances_.Announce(process, InstanceOf(version));
    if (index_.Read() != version) return TasResult::kLost;
    const TasResult result =
        instances_[InstanceOf(version)].TestAndSet(process);
    if (result == TasResult::kWon) is_winner_[process] = true;
    return result;
  }

  // Does nothing unless `process` holds the token.
  void Reset(int process) {
    if (!is_winner_[process]) return;
    std::uint64_t version = index_.Read() + 1;
    const int washed = instances_.WashUnused(process, InstanceOf(version));
    while (InstanceOf(version) != washed) ++version;
    index_.Write(version);
    is_winner_[process] = false;
  }

 private:
  int InstanceOf(std::uint64_t version) const {
    return static_cast<int>(version % instances_.size());
  }

  Register<std::uint64_t, "index"> index_;
  internal::InstancePool<Sift> instances_;
  std::deque<bool> is_winner_;  // Each element is local to its process.
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_SIFT_MULTI_H_
