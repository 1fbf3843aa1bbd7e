#include "plumbline/stress/threads/delays.h"

#include <array>
#include <chrono>

#include "plumbline/core/base/cores.h"
#include "plumbline/stress/threads/give_way.h"

namespace plumbline::internal {

Tempo Tempo::Draw(Random& random) {
  static constexpr std::array kTempos = {
      Tempo{},  // Flat out: what the hardware does by itself.
      Tempo{.spin = 0.2},
      Tempo{.yield = 0.01},
      Tempo{.spin = 0.1, .yield = 0.02},
      Tempo{.yield = 0.04},
      Tempo{.spin = 0.05, .yield = 0.15},
      Tempo{.spin = 0.05, .yield = 0.02, .sleep = 0.005},
  };
  return kTempos[random.Below(kTempos.size())];
}

void Delays::MaybeDelay() {
  const double draw = random_.Fraction();
  if (draw < tempo_.spin) {
    // Lengths spread over scales, from one access to several operations.
    const int scale = 2 << random_.Below(7);
    for (int turns = random_.Below(scale); turns > 0; --turns) Relax();
  } else if (draw < tempo_.spin + tempo_.yield) {
    GiveWay();
  } else if (draw < tempo_.spin + tempo_.yield + tempo_.sleep) {
    Nap(std::chrono::microseconds(1 + random_.Below(50)));
  }
}

}  // namespace plumbline::internal
