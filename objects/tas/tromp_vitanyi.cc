#include "plumbline/objects/tas/tromp_vitanyi.h"

#include <stdexcept>

namespace plumbline {

using internal::Claim;

TrompVitanyi::TrompVitanyi(int processes) {
  if (processes > kMaxProcesses) {
    throw std::invalid_argument("TrompVitanyi is for at most two processes");
  }
}

TasResult TrompVitanyi::TestAndSet(int process) {
  using enum Claim;
  auto& own = claims_[process];
  const auto& other = claims_[1 - process];

  Claim mine = own.LastWritten();
  if (mine == kMe) return TasResult::kLost;  // The owner; not in the paper.
  if (mine == kHe && other.Read() != kRst) return TasResult::kLost;
  mine = kMe;
  own.Write(mine);
  while (other.Read() == mine) {
    own.Write(kChoose);
    const Claim theirs = other.Read();
    mine = theirs == kHe || (theirs == kChoose && FlipCoin()) ? kMe : kHe;
    own.Write(mine);
  }
  return mine == kMe ? TasResult::kWon : TasResult::kLost;
}

void TrompVitanyi::Reset(int process) { claims_[process].Write(Claim::kRst); }

void TrompVitanyi::Wash() {
  for (auto& claim : claims_) claim.Write(Claim::kRst);
}

}  // namespace plumbline
