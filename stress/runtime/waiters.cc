#include "plumbline/stress/runtime/waiters.h"

#include <algorithm>

#include "plumbline/stress/runtime/thread.h"

namespace plumbline::internal {
namespace {

// Whether another thread can go on, and they have not yet done so for long.
bool OthersHaveTime(const Execution& execution, int sleeper,
                    std::size_t since) {
  constexpr std::size_t kMostSteps = 50'000;
  if (execution.schedule().moves.size() - since >= kMostSteps) return false;
  for (int index = 0; index < execution.threads(); ++index) {
    if (index != sleeper && execution.thread(index).can_step()) return true;
  }
  return false;
}

}  // namespace

std::vector<int> Waiters::ThreadsAt(const volatile void* object) const {
  std::vector<int> threads;
  for (const Waiter& waiter : waiters_) {
    if (waiter.object == object) threads.push_back(waiter.thread);
  }
  return threads;
}

std::uint64_t Waiters::BitsOf(const volatile void* object) const {
  std::uint64_t threads = 0;
  for (const Waiter& waiter : waiters_) {
    if (waiter.object == object)
      threads |= std::uint64_t{1} << waiter.thread % 64;
  }
  return threads << 15;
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
                          Cell cell, Patience patience) {
  Execution& execution = thread.execution();
  const std::size_t since = execution.schedule().moves.size();
  const WaitWhile asleep([&] {
    return Has(thread.index) &&
           (patience == Patience::kEndless ||
            OthersHaveTime(execution, thread.index, since));
  });
  const bool restless =
      cell != Cell::kBarrier && !thread.alone && execution.IsSpurious();
  if (patience == Patience::kNone) execution.GiveWay();
  bool woken = false;
  thread.Step(
      {cell, object, kWaitedBytes, AccessKind::kReadModifyWrite, "wake from",
       patience != Patience::kNone && !restless ? &asleep : nullptr},
      [&] {
        woken = std::erase_if(waiters_, [&](const Waiter& waiter) {
                  return waiter.thread == thread.index;
                }) == 0;
        if (restless) execution.step().spurious = !woken;
        if (!woken && !restless) execution.step().access.verb = "time out on";
      });
  if (woken && !thread.in_call) thread.looks_at_clock = 0;
  return woken || restless;
}

int Waiters::Wake(Thread& thread, const volatile void* object, int most,
                  std::uint32_t bits) {
  const auto fits = [&](const Waiter& waiter) {
    return waiter.object == object && (waiter.bits & bits) != 0 &&
           waiter.thread != thread.index;
  };
  const auto fitting = static_cast<int>(std::ranges::count_if(waiters_, fits));
  for (int woken = 0; woken < std::min(most, fitting); ++woken) {
    std::size_t skipped = fitting > most ? thread.Pick(fitting - woken) : 0;
    const auto chosen = std::ranges::find_if(
        waiters_,
        [&](const Waiter& waiter) { return fits(waiter) && skipped-- == 0; });
    if (thread.weak_memory() != nullptr)
      thread.order()->See(chosen->thread, thread.index);
    waiters_.erase(chosen);
  }
  return std::min(most, fitting);
}

}  // namespace plumbline::internal
