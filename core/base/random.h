// A small seeded generator (SplitMix64, by Steele, Lea and Flood).
//
// A seed has to mean the same workload in every build and run, which neither
// Abseil's generators nor the standard distributions promise.

#ifndef PLUMBLINE_CORE_BASE_RANDOM_H_
#define PLUMBLINE_CORE_BASE_RANDOM_H_

#include <cstdint>

namespace plumbline::internal {

class Random {
 public:
  constexpr explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t Next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  // In [0, bound); `bound` must be positive and far below 2^64.
  template <typename Integer>
  Integer Below(Integer bound) {
    return static_cast<Integer>(Next() % static_cast<std::uint64_t>(bound));
  }

  // In [0, 1).
  double Fraction() { return static_cast<double>(Next() >> 11) * 0x1p-53; }

  bool Chance(double probability) { return Fraction() < probability; }

 private:
  std::uint64_t state_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_RANDOM_H_
