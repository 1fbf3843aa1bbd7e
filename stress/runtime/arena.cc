#include "plumbline/stress/runtime/arena.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "plumbline/stress/runtime/channel.h"

namespace plumbline::internal {
namespace {

constexpr std::size_t kGuardBytes = 64 << 10;
constexpr std::size_t kStackEnd = 8 << 20;
constexpr std::size_t kArenaBytes = 256 << 20;
constexpr std::size_t kHeaderBytes = 16;  // Holds the block's size.

char* ArenaOf(int thread) {
  // Far from where Linux puts programs, heaps and libraries.
  constexpr std::uintptr_t kWanted = 0x10'0000'0000;
  // NOLINTBEGIN(performance-no-int-to-ptr)
  if (arenas.size == 0) {
    const std::size_t size = kMostThreads * kArenaBytes;
    void* start = mmap(reinterpret_cast<void*>(kWanted), size, PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
      throw std::system_error(errno, std::generic_category(),
                              "cannot map the threads' memory");
    madvise(start, size, MADV_NOHUGEPAGE);
    arenas = {reinterpret_cast<std::uintptr_t>(start), size};
  }
  return reinterpret_cast<char*>(arenas.start + thread * kArenaBytes);
  // NOLINTEND(performance-no-int-to-ptr)
}

}  // namespace

Arena::Arena(int thread) : start_(ArenaOf(thread)), next_(start_ + kStackEnd) {
  if (mprotect(start_ + kGuardBytes, kArenaBytes - kGuardBytes,
               PROT_READ | PROT_WRITE) != 0) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot map a thread's memory");
  }
}

std::span<char> Arena::stack() const {
  return {start_ + kGuardBytes, start_ + kStackEnd};
}

void* Arena::Allocate(std::size_t size, std::size_t alignment) {
  if (size > kArenaBytes || alignment > kArenaBytes) return nullptr;
  size = (std::max<std::size_t>(size, 1) + kHeaderBytes - 1) / kHeaderBytes *
         kHeaderBytes;
  alignment = std::max(alignment, kHeaderBytes);
  const auto misalignment = [=](const void* block) {
    return -reinterpret_cast<std::uintptr_t>(block) % alignment;
  };
  if (std::vector<void*>& blocks = free_blocks_[size];
      !blocks.empty() && misalignment(blocks.back()) == 0) {
    void* block = blocks.back();
    blocks.pop_back();
    return block;
  }
  const std::size_t skipped = kHeaderBytes + misalignment(next_ + kHeaderBytes);
  if (next_ - start_ + skipped + size > kArenaBytes) return nullptr;
  char* const block = next_ + skipped;
  next_ = block + size;
  reinterpret_cast<std::size_t*>(block)[-1] = size;
  return block;
}

void Arena::Free(void* block) { free_blocks_[SizeOf(block)].push_back(block); }

std::size_t Arena::SizeOf(const void* block) {
  return static_cast<const std::size_t*>(block)[-1];
}

}  // namespace plumbline::internal
