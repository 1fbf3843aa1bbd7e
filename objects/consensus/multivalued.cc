#include "plumbline/objects/consensus/multivalued.h"

namespace plumbline {
namespace {

int AdoptRandomLeader(int /*round*/,
                      std::span<const internal::Runner> leaders) {
  std::size_t left = leaders.size();
  while (left > 1 && !FlipCoin(1.0 / static_cast<double>(left))) --left;
  return leaders[left - 1].last_preferred;
}

}  // namespace

std::int64_t MultivaluedConsensus::Propose(int process, std::int64_t value) {
  inputs_[process].Write(value);
  const int winner = race_.Run(process, process, AdoptRandomLeader);
  return inputs_[winner].Read();
}

}  // namespace plumbline
