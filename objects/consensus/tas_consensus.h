// Consensus from test-and-set, for two processes and for three.
//
// In every consensus object, each process calls Propose at most once, and gets
// back the one value that was decided.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_TAS_CONSENSUS_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_TAS_CONSENSUS_H_

#include <array>
#include <cstdint>
#include <stdexcept>

#include "plumbline/core/registers.h"

namespace plumbline {
namespace internal {

inline void RequireAtMost(int limit, int processes) {
  if (processes > limit) throw std::invalid_argument("too many processes");
}

}  // namespace internal

// Binary and wait-free, from two bits and no register ("Consensus from
// test-and-set", Algorithm 1).
class TwoTasConsensus {
 public:
  static constexpr int kMaxProcesses = 2;

  explicit TwoTasConsensus(int processes) {
    internal::RequireAtMost(kMaxProcesses, processes);
  }

  int Propose(int /*process*/, int value) {
    if (value == 0) {
      if (!contest_.TestAndSet()) return 0;
      return one_proposed_.TestAndSet() ? 1 : 0;
    }
    if (one_proposed_.TestAndSet()) return 1;
    return contest_.TestAndSet() ? 0 : 1;
  }

 private:
  TestAndSetBit<"t1"> contest_;
  TestAndSetBit<"t2"> one_proposed_;
};

// Any values, wait-free, from one bit and two registers (Herlihy, "Wait-free
// synchronization").
class TasRegistersConsensus {
 public:
  static constexpr int kMaxProcesses = 2;

  explicit TasRegistersConsensus(int processes) {
    internal::RequireAtMost(kMaxProcesses, processes);
  }

  std::int64_t Propose(int process, std::int64_t value) {
    inputs_[process].Write(value);
    if (!contest_.TestAndSet()) return value;
    return inputs_[1 - process].Read();
  }

 private:
  std::array<Register<std::int64_t, "input">, kMaxProcesses> inputs_;
  TestAndSetBit<"contest"> contest_;
};

// Three processes, of which one may crash (Algorithms 2 and 3). Process 2 waits
// for one of the others, so it is not wait-free.
class ResilientConsensus {
 public:
  static constexpr int kMaxProcesses = 3;

  explicit ResilientConsensus(int processes) {
    internal::RequireAtMost(kMaxProcesses, processes);
  }

  std::int64_t Propose(int process, std::int64_t value) {
    if (process == 2) {
      while (!ready_.Read()) {
      }
      return decision_.Read();
    }
    const std::int64_t decided = pair_.Propose(process, value);
    decision_.Write(decided);
    ready_.Write(true);
    return decided;
  }

 private:
  TasRegistersConsensus pair_{2};
  Register<std::int64_t, "decision"> decision_;
  Register<bool, "ready"> ready_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_TAS_CONSENSUS_H_
