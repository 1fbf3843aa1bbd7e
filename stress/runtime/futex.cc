#include "plumbline/stress/runtime/futex.h"

#include <linux/futex.h>

#include <algorithm>
#include <cerrno>

#include "plumbline/stress/runtime/atomic_step.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {

long Futex(Thread& thread, const int* word, int operation, int value,
           const timespec* limit, std::uint32_t bits) {
  Waiters& waiters = thread.world.waiters;
  const int command = operation & FUTEX_CMD_MASK;
  const bool wakes = command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET;
  if (!wakes && command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)
    thread.Refuse("a futex can be explored only with wait and wake");
  if (command == FUTEX_WAKE || command == FUTEX_WAIT || thread.in_version_1())
    bits = Waiters::kAnyBits;
  if (bits == 0 || AddressOf(word) % sizeof(*word) != 0) return -EINVAL;
  if (word == nullptr) return wakes ? 0 : -EFAULT;

  // A wake reads nothing, so its word may be gone. Linux wakes one even for 0.
  if (wakes) {
    int woken = 0;
    thread.Step({Cell::kFutex, word, kWaitedBytes, AccessKind::kReadModifyWrite,
                 "notify"},
                [&] {
                  FenceInTheKernel(thread);
                  woken = waiters.Wake(thread, word, std::max(value, 1), bits);
                });
    return woken;
  }

  const Deadline deadline = {(operation & FUTEX_CLOCK_REALTIME) != 0
                                 ? CLOCK_REALTIME
                                 : CLOCK_MONOTONIC,
                             limit,
                             /*relative=*/command == FUTEX_WAIT};
  if (!IsValid(deadline)) return -EINVAL;
  const auto has_value = [&] {
    thread.Check(word, sizeof(*word), Touch::kAtomicRead);
    FenceInTheKernel(thread);
    ReadInTheKernel(thread, word);
    return *word == value;
  };
  if (!waiters.Join(thread, word, Cell::kFutex, has_value, bits))
    return -EAGAIN;
  return waiters.AwaitWaking(thread, word, Cell::kFutex,
                             PatienceOf(thread, deadline))
             ? 0
             : -TimeOut(thread, deadline);
}

}  // namespace plumbline::internal
