// The command's Ctrl-C. Whatever runs for long looks here, and ends early with
// no verdict. The library never asks for a stop itself.

#ifndef PLUMBLINE_CORE_BASE_STOP_REQUEST_H_
#define PLUMBLINE_CORE_BASE_STOP_REQUEST_H_

#include <atomic>

namespace plumbline::internal {

inline constexpr const char* kInterrupted = "the run was interrupted";

// A signal handler may set it.
inline std::atomic<bool> stop_requested = false;

inline bool StopRequested() {
  return stop_requested.load(std::memory_order_relaxed);
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_STOP_REQUEST_H_
