// The x86 time-stamp counter, and whether it can be trusted across cores.

#ifndef PLUMBLINE_CORE_TSC_H_
#define PLUMBLINE_CORE_TSC_H_

#include <cstdint>
#include <functional>
#include <span>

#include "absl/status/status.h"

namespace plumbline::internal {

// Unfenced. Meaningful only where CheckTsc passes.
inline std::int64_t ReadTsc() {
#if defined(__x86_64__)
  return static_cast<std::int64_t>(__builtin_ia32_rdtsc());
#else
  return 0;
#endif
}

// OK if the counter is invariant, the kernel has not found it unstable, and it
// passes CheckAcrossCores. Measured once in a process.
absl::Status CheckTsc();

// Runs a thread on each of `cores`. Each keeps reading the latest stamp that
// any of them published and then taking its own with `read(core)`. OK if each
// saw enough stamps of the others, and none from its own future.
absl::Status CheckAcrossCores(std::span<const int> cores,
                              const std::function<std::int64_t(int)>& read);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_TSC_H_
