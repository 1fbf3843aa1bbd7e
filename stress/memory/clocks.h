// Vector clocks as plain arrays, whose lengths are multiples of 4 for the
// vector unit.

#ifndef PLUMBLINE_STRESS_MEMORY_CLOCKS_H_
#define PLUMBLINE_STRESS_MEMORY_CLOCKS_H_

#include <cstdint>
#include <cstring>

namespace plumbline::internal {

using Time = std::int32_t;
using FourTimes [[gnu::vector_size(16)]] = Time;

[[gnu::always_inline]] inline FourTimes FourAt(const Time* times) {
  FourTimes four;
  std::memcpy(&four, times, sizeof(four));
  return four;
}

[[gnu::always_inline]] inline void PutFour(Time* times, FourTimes four) {
  std::memcpy(times, &four, sizeof(four));
}

// It writes all four, since a load of them would have to wait for a narrower
// store.
inline void SetInClock(Time* clock, int thread, Time time) {
  Time* const four = clock + (thread & ~3);
  const FourTimes lanes = {0, 1, 2, 3};
  PutFour(four, lanes == (thread & 3) ? FourTimes{time, time, time, time}
                                      : FourAt(four));
}

// The first four stand apart, or these loops would become calls of memcpy and
// memset.
inline void CopyClock(Time* into, const Time* from, std::uint32_t length) {
  PutFour(into, FourAt(from));
  for (std::uint32_t i = 4; i < length; i += 4)
    PutFour(into + i, FourAt(from + i));
}

inline void FillClock(Time* into, Time time, std::uint32_t length) {
  const FourTimes four = {time, time, time, time};
  PutFour(into, four);
  for (std::uint32_t i = 4; i < length; i += 4) PutFour(into + i, four);
}

inline void JoinClock(Time* into, const Time* from, std::uint32_t length) {
  std::uint32_t i = 0;
  do {
    const FourTimes ours = FourAt(into + i);
    const FourTimes theirs = FourAt(from + i);
    PutFour(into + i, ours < theirs ? theirs : ours);
  } while ((i += 4) < length);
}

// Whether `clock` has reached any one of `times`.
inline bool ReachesAny(const Time* clock, const Time* times,
                       std::uint32_t length) {
  using Halves [[gnu::vector_size(16)]] = std::uint64_t;
  std::uint32_t i = 0;
  do {
    const auto reached =
        reinterpret_cast<Halves>(FourAt(times + i) <= FourAt(clock + i));
    if ((reached[0] | reached[1]) != 0) return true;
  } while ((i += 4) < length);
  return false;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_CLOCKS_H_
