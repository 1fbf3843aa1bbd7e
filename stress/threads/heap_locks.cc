#include "plumbline/stress/threads/heap_locks.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <utility>

namespace plumbline::internal {
namespace {

// Too large for the caches that free fills without a lock.
std::unique_ptr<char[]> BlockOfOwnArena() {
  return std::make_unique_for_overwrite<char[]>(2048);
}

// The address of the lock that `thread` sleeps on, or 0.
std::uintptr_t AwaitedLock(pid_t thread) {
  constexpr std::uint64_t kHeldWithWaiters = 2;
  std::array<char, 64> path{};
  std::snprintf(path.data(), path.size(), "/proc/self/task/%d/syscall", thread);
  const int file = open(path.data(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return 0;
  std::array<char, 256> text{};
  const ssize_t size = read(file, text.data(), text.size() - 1);
  close(file);
  if (size <= 0) return 0;
  std::array<std::uint64_t, 4> words{};
  char* next = text.data();
  for (std::uint64_t& word : words) word = std::strtoull(next, &next, 0);
  const auto [call, address, operation, expected] = words;
  return call == SYS_futex && operation == FUTEX_WAIT_PRIVATE &&
                 expected == kHeldWithWaiters
             ? address
             : 0;
}

}  // namespace

HeapLocks::HeapLocks(int workers) : blocks_(workers + 1) {
  blocks_.back() = BlockOfOwnArena();
}

void HeapLocks::NoteArena(int worker) { blocks_[worker] = BlockOfOwnArena(); }

void HeapLocks::TryEach() {
  trying_ = gettid();
  blocks_.clear();
  trying_ = 0;
}

void HeapLocks::OpenIfStuck() {
  // A thread that still runs holds an arena for far less.
  constexpr int kLooksUntilStuck = 250;
  const pid_t thread = trying_;
  const std::uintptr_t lock = thread == 0 ? 0 : AwaitedLock(thread);
  looks_ = std::exchange(awaited_, lock) == lock && lock != 0 ? looks_ + 1 : 0;
  if (looks_ < kLooksUntilStuck) return;
  looks_ = 0;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  int* const word = reinterpret_cast<int*>(lock);
  std::atomic_ref(*word).store(0);
  syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX);
}

}  // namespace plumbline::internal
