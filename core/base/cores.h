// The processor cores that this process may use.

#ifndef PLUMBLINE_CORE_BASE_CORES_H_
#define PLUMBLINE_CORE_BASE_CORES_H_

#include <cstddef>
#include <vector>

namespace plumbline::internal {

// Data of different threads stays this far apart: two cache lines, since
// processors fetch them in pairs.
inline constexpr std::size_t kFalseSharingRange = 128;

// The cores in the calling thread's affinity mask; empty if it is unknown.
std::vector<int> AllowedCores();

// Their number, or fewer if a control group's quota pays for fewer; at least 1.
std::size_t CoreCount();

// Confines the calling thread to `core`. Returns whether that worked.
bool PinToCore(int core);

// One turn of a spin loop.
inline void Relax() {
#if defined(__x86_64__)
  asm volatile("pause");
#elif defined(__aarch64__)
  asm volatile("yield");
#else
  asm volatile("");
#endif
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_CORES_H_
