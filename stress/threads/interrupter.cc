#include "plumbline/stress/threads/interrupter.h"

#include <sched.h>

#include "plumbline/core/base/random.h"
#include "plumbline/stress/threads/give_way.h"

namespace plumbline::internal {

Interrupter::Interrupter(int workers) : core_of_worker_(workers) {
  for (int worker = 0; worker < workers; ++worker) NoteCore(worker);
  if (workers < 2) return;
  thread_ = std::jthread([this](const std::stop_token& stop) { Run(stop); });
}

// Relaxed, so that it orders nothing in ThreadSanitizer's eyes.
void Interrupter::NoteCore(int worker) {
  core_of_worker_[worker].store(sched_getcpu(), std::memory_order_relaxed);
}

void Interrupter::Run(const std::stop_token& stop) const {
  constexpr int kNapsOnACore = 16;
  Random random(0);
  for (std::uint64_t naps = 0; !stop.stop_requested(); ++naps) {
    if (naps % kNapsOnACore == 0) {
      cpu_set_t one;
      CPU_ZERO(&one);
      CPU_SET(core_of_worker_[random.Below(core_of_worker_.size())].load(
                  std::memory_order_relaxed),
              &one);
      sched_setaffinity(0, sizeof(one),
                        &one);  // If it fails, any core will do.
    }
    Nap(std::chrono::microseconds(30 + random.Below(100)));
  }
}

}  // namespace plumbline::internal
