#include "plumbline/stress/runtime/blocking.h"

#include <algorithm>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

using Obstacle = std::optional<std::uint32_t>;

std::uint32_t BitsOf(const std::vector<int>& threads) {
  std::uint32_t bits = 0;
  for (const int thread : threads) bits |= 1U << thread;
  return bits;
}

// It changes whenever the lock does.
std::function<std::uint64_t()> ValueOf(const Simulation::Lock& lock) {
  return [&lock] {
    return (lock.owner + 1) +
           32 * (lock.depth + 1024 * std::uint64_t{BitsOf(lock.sharers)});
  };
}

// Readers hand on to the next writer, but not to each other.
std::uintptr_t FromReaders(const volatile void* lock) {
  return AddressOf(lock) + 1;
}

}  // namespace

bool AcquireLock(SimulatedThread& thread, const volatile void* lock, Hold hold,
                 bool waits, CellKind cell) {
  Simulation::Lock& state = thread.simulation.locks[lock];
  const std::function<Obstacle()> obstacle = [&]() -> Obstacle {
    if (state.owner >= 0 &&
        (hold != Hold::kRecursive || state.owner != thread.index))
      return 1U << state.owner;
    return hold == Hold::kShared || state.sharers.empty()
               ? Obstacle()
               : BitsOf(state.sharers);
  };
  const char* verb = hold == Hold::kShared ? (waits ? "share" : "try to share")
                                           : (waits ? "lock" : "try to lock");
  bool acquired = false;
  thread.Step(
      {cell, lock, AccessKind::kReadModifyWrite, verb, ValueOf(state),
       waits ? obstacle : nullptr},
      [&] {
        acquired = !obstacle().has_value();
        if (!acquired) return;
        RaceDetector& races = thread.simulation.races;
        races.Load(thread.index, AddressOf(lock), std::memory_order_acquire);
        if (hold == Hold::kShared) {
          state.sharers.push_back(thread.index);
        } else {
          races.Load(thread.index, FromReaders(lock),
                     std::memory_order_acquire);
          state.owner = thread.index;
          ++state.depth;
        }
        thread.Check({AddressOf(lock), 1, /*writes=*/false, /*atomic=*/true});
      });
  return acquired;
}

void ReleaseLock(SimulatedThread& thread, const volatile void* lock,
                 CellKind cell) {
  Simulation::Lock& state = thread.simulation.locks[lock];
  thread.Step(
      {cell, lock, AccessKind::kReadModifyWrite, "unlock", ValueOf(state)},
      [&] {
        const auto shared = std::ranges::find(state.sharers, thread.index);
        const bool alone = state.owner == thread.index;
        if (!alone && shared == state.sharers.end()) {
          thread.Fault({Concat("thread ", thread.index,
                               " unlocks a mutex that it does not hold ({})"),
                        {thread.Here()}});
        }
        thread.simulation.races.Update(
            thread.index, alone ? AddressOf(lock) : FromReaders(lock),
            std::memory_order_release);
        if (!alone) state.sharers.erase(shared);
        if (alone && --state.depth == 0) state.owner = -1;
      });
}

bool JoinWaiters(SimulatedThread& thread, const volatile void* object,
                 CellKind cell, const std::function<bool()>& should_wait) {
  Simulation::Lock& state = thread.simulation.locks[object];
  bool joined = false;
  thread.Step(
      {cell, object, AccessKind::kReadModifyWrite, "wait on", ValueOf(state)},
      [&] {
        joined = should_wait();
        if (joined) state.sharers.push_back(thread.index);
      });
  return joined;
}

bool AwaitWaking(SimulatedThread& thread, const volatile void* object,
                 CellKind cell, bool waits) {
  Simulation::Lock& state = thread.simulation.locks[object];
  const std::function<Obstacle()> obstacle = [&] {
    return std::ranges::count(state.sharers, thread.index) > 0 ? Obstacle(0)
                                                               : Obstacle();
  };
  bool woken = false;
  thread.Step({cell, object, AccessKind::kReadModifyWrite, "wake from",
               ValueOf(state), waits ? obstacle : nullptr},
              [&] { woken = std::erase(state.sharers, thread.index) == 0; });
  return woken;
}

int Wake(SimulatedThread& thread, const volatile void* object, CellKind cell,
         int most) {
  Simulation::Lock& state = thread.simulation.locks[object];
  std::vector<int>& waiters = state.sharers;
  int woken = 0;
  thread.Step(
      {cell, object, AccessKind::kReadModifyWrite, "notify", ValueOf(state)},
      [&] {
        for (; woken < most && !waiters.empty(); ++woken) {
          auto chosen = waiters.begin();
          const bool may_choose = most - woken < std::ssize(waiters);
          while (
              may_choose && chosen + 1 != waiters.end() &&
              !thread.Choose(1.0 / static_cast<double>(waiters.end() - chosen)))
            ++chosen;
          waiters.erase(chosen);
        }
      });
  return woken;
}

// A read of what never changes, so that a loop around it is seen to spin.
void Yield(SimulatedThread& thread) {
  thread.Step({CellKind::kYield, &thread, AccessKind::kRead, "yield the",
               [] { return 0; }},
              [] {});
}

}  // namespace plumbline::internal
