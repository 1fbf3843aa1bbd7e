#include "plumbline/objects/tas/sift.h"

#include <cmath>
#include <cstddef>

namespace plumbline {
namespace {

// Rounds 0 to ceil(2.5 ln ln n). Below 3 processes, ln ln n is not positive.
std::size_t RoundCount(int processes) {
  if (processes < 3) return 1;
  const double last = std::ceil(2.5 * std::log(std::log(processes)));
  return 1 + static_cast<std::size_t>(last);
}

}  // namespace

Sift::Sift(int processes)
    : rat_race_(processes), rounds_(RoundCount(processes)) {
  double exponent = -0.5;
  for (Round& round : rounds_) {
    round.write_probability = std::pow(processes, exponent);
    exponent *= 2.0 / 3.0;
  }
}

TasResult Sift::TestAndSet(int process) {
  if (resolved_.Read()) return TasResult::kLost;
  if (!SurvivesSifting(process)) {
    resolved_.Write(true);
    return TasResult::kLost;
  }
  return rat_race_.TestAndSet(process);
}

bool Sift::SurvivesSifting(int process) {
  for (Round& round : rounds_) {
    if (FlipCoin(round.write_probability)) {
      round.writer.Write(process);
    } else if (round.writer.Read() != kNobody) {
      return false;
    }
  }
  return true;
}

void Sift::Wash() {
  for (Round& round : rounds_) round.writer.Write(kNobody);
  rat_race_.Wash();
  resolved_.Write(false);
}

}  // namespace plumbline
