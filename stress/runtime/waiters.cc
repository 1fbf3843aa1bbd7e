#include "plumbline/stress/runtime/waiters.h"

#include <algorithm>

#include "plumbline/stress/runtime/thread.h"

namespace plumbline::internal {

std::uint64_t Waiters::ThreadsAt(const volatile void* object) const {
  std::uint64_t threads = 0;
  for (const Waiter& waiter : waiters_) {
    if (waiter.object == object)
      threads |= std::uint64_t{1} << waiter.thread % 64;
  }
  return threads;
}

bool Waiters::Has(int thread) const {
  return std::ranges::count(waiters_, thread, &Waiter::thread) > 0;
}

bool Waiters::Join(Thread& thread, const volatile void* object, Cell cell,
                   absl::FunctionRef<bool()> should_wait, std::uint32_t bits) {
  bool joined = false;
  thread.Step(
      {cell, object, kWaitedBytes, AccessKind::kReadModifyWrite, "wait on"},
      [&] {
        joined = should_wait();
        if (joined) waiters_.push_back({object, thread.index, bits});
      });
  return joined;
}

bool Waiters::AwaitWaking(Thread& thread, const volatile void* object,
                          Cell cell, bool waits) {
  const WaitWhile asleep([this, &thread] { return Has(thread.index); });
  bool woken = false;
  thread.Step({cell, object, kWaitedBytes, AccessKind::kReadModifyWrite,
               "wake from", waits ? &asleep : nullptr},
              [&] {
                woken = std::erase_if(waiters_, [&](const Waiter& waiter) {
                          return waiter.thread == thread.index;
                        }) == 0;
              });
  return woken;
}

int Waiters::Wake(Thread& thread, const volatile void* object, int most,
                  std::uint32_t bits) {
  const auto fits = [&](const Waiter& waiter) {
    return waiter.object == object && (waiter.bits & bits) != 0 &&
           waiter.thread != thread.index;
  };
  const auto fitting = static_cast<int>(std::ranges::count_if(waiters_, fits));
  if (fitting <= most) return static_cast<int>(std::erase_if(waiters_, fits));
  for (int woken = 0; woken < most; ++woken) {
    std::size_t skipped = thread.Pick(fitting - woken);
    waiters_.erase(std::ranges::find_if(waiters_, [&](const Waiter& waiter) {
      return fits(waiter) && skipped-- == 0;
    }));
  }
  return most;
}

}  // namespace plumbline::internal
