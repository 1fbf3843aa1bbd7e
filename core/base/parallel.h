// Sharing work between cores.

#ifndef PLUMBLINE_CORE_BASE_PARALLEL_H_
#define PLUMBLINE_CORE_BASE_PARALLEL_H_

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>

#include "plumbline/core/base/cores.h"

namespace plumbline::internal {

// Runs `work` on the calling thread and on up to `threads` - 1 more, as many as
// the system will start. Once all have ended, throws what the first one threw.
void RunOnThreads(std::size_t threads, const std::function<void()>& work);

// Runs `make(i)` for each i below `count` on all cores, and gives the results
// to `take` one at a time and in order, until it returns false.
template <typename Make, typename Take>
void ParallelPipeline(std::size_t count, const Make& make, const Take& take) {
  std::atomic<std::size_t> next_to_make = 0;
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t next_to_take = 0;  // Beyond every index once stopped.
  RunOnThreads(count < 2 ? 1 : std::min(count, CoreCount()), [&] {
    try {
      for (std::size_t i = next_to_make++; i < count; i = next_to_make++) {
        auto made = make(i);
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return next_to_take >= i; });
        if (next_to_take > i) return;
        next_to_take = take(made) ? i + 1 : count;
        changed.notify_all();
      }
    } catch (...) {
      const std::lock_guard lock(mutex);
      next_to_take = count;
      changed.notify_all();
      throw;
    }
  });
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_PARALLEL_H_
