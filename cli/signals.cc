#include "plumbline/cli/signals.h"

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

#include "plumbline/core/base/stop_request.h"

namespace plumbline::internal {
namespace {

// `timeout` and batch systems send a signal to the process and again to its
// group. That is one request.
void OnInterrupt(int signal) {
  static std::atomic<std::int64_t> first_ms = 0;
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t now_ms = (time.tv_sec * 1000) + (time.tv_nsec / 1'000'000);
  std::int64_t first = 0;
  stop_requested = true;
  if (first_ms.compare_exchange_strong(first, now_ms) || now_ms - first < 1000)
    return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void StopOnInterrupt() {
  // With no SA_RESTART, a wait for standard input ends too.
  struct sigaction action = {};
  action.sa_handler = OnInterrupt;
  for (const int signal : {SIGINT, SIGTERM})
    sigaction(signal, &action, nullptr);
}

}  // namespace plumbline::internal
