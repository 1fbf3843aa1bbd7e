// Threads that sleep at an address until another wakes them: what condition
// variables, futexes and barriers share. A thread that is woken sees
// what the waker saw, but that is no happens-before.

#ifndef PLUMBLINE_STRESS_RUNTIME_WAITERS_H_
#define PLUMBLINE_STRESS_RUNTIME_WAITERS_H_

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/clock.h"

namespace plumbline::internal {

class Thread;

class Waiters {
 public:
  static constexpr std::uint32_t kAnyBits = ~std::uint32_t{0};

  std::vector<int> ThreadsAt(const volatile void* object) const;
  // It changes as they do. Part of the file format.
  std::uint64_t BitsOf(const volatile void* object) const;

  // Waiting has two steps, so that a mutex can be unlocked between them. The
  // first joins the waiters if `should_wait` says so.
  bool Join(Thread& thread, const volatile void* object, Cell cell,
            absl::FunctionRef<bool()> should_wait,
            std::uint32_t bits = kAnyBits);
  // It returns false if the time ran out. All but a barrier may also return
  // true for no reason.
  bool AwaitWaking(Thread& thread, const volatile void* object, Cell cell,
                   Patience patience);

  // Within a step on the object: wakes any `most` of the others that share one
  // of `bits`, as the schedule picks. Returns how many.
  int Wake(Thread& thread, const volatile void* object, int most,
           std::uint32_t bits = kAnyBits);

  void Clear() { waiters_.clear(); }

 private:
  struct Waiter {
    const volatile void* object;
    int thread;
    std::uint32_t bits;
  };

  bool Has(int thread) const;

  std::vector<Waiter> waiters_;
};

// Of a step on such an object. A futex has to meet the atomics on its word.
inline constexpr std::uint32_t kWaitedBytes = 4;

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_WAITERS_H_
