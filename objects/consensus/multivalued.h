// Consensus on any value: Aspnes and Herlihy, end of section 4.1. The race is
// over whose input wins, and a guess is a random leader's preference. A leader
// that has withdrawn its preference counts with the one it had.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_MULTIVALUED_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_MULTIVALUED_H_

#include <cstdint>
#include <vector>

#include "plumbline/core/registers.h"
#include "plumbline/objects/consensus/race.h"

namespace plumbline {

// For up to 32,768 processes, each of which proposes at most once.
class MultivaluedConsensus {
 public:
  explicit MultivaluedConsensus(int processes)
      : inputs_(processes), race_(processes) {}

  std::int64_t Propose(int process, std::int64_t value);

 private:
  std::vector<Register<std::int64_t, "input">> inputs_;
  internal::Race race_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_MULTIVALUED_H_
