// A counter from one register a process: Aspnes and Herlihy, "Fast Randomized
// Consensus using Shared Memory", Figure 3. Inc and Dec are wait-free, and Read
// is lock-free. Each process's net share must fit in 32 bits.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_COUNTER_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_COUNTER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "plumbline/core/registers.h"

namespace plumbline {
namespace internal {

struct CounterShare {
  bool operator==(const CounterShare&) const = default;

  std::uint32_t count = 0;  // Of changes.
  std::int32_t val = 0;
};

std::string ToText(CounterShare share);

}  // namespace internal

class Counter {
 public:
  explicit Counter(int processes) : shares_(processes) {}

  void Inc(int process) { Add(process, +1); }
  void Dec(int process) { Add(process, -1); }
  std::int64_t Read() const;

 protected:
  using Scan = std::vector<internal::CounterShare>;

  Scan Collect() const;
  static std::int64_t Sum(const Scan& scan);

 private:
  void Add(int process, int delta);

  std::vector<Register<internal::CounterShare, "share">> shares_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_COUNTER_H_
