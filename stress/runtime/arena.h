// One thread's stack and heap, at an address that is the same in every run. So
// a pointer depends only on what its thread has done, and a schedule replays
// exactly, even where the code hashes or compares addresses.

#ifndef PLUMBLINE_STRESS_RUNTIME_ARENA_H_
#define PLUMBLINE_STRESS_RUNTIME_ARENA_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace plumbline::internal {

class Arena {
 public:
  // Throws std::system_error.
  explicit Arena(int thread);

  std::span<char> stack() const;

  // Null if it is full. The block of that size that was freed last comes first,
  // as it tends to from a real allocator.
  void* Allocate(std::size_t size, std::size_t alignment);
  // A block of any thread's arena.
  void Free(void* block);

  static std::size_t SizeOf(const void* block);

 private:
  char* start_;
  char* next_;
  std::map<std::size_t, std::vector<void*>> free_blocks_;
};

// Where the arenas of this process are, if it has any. Plain data, since the
// allocator reads it where it may call nothing.
struct AddressRange {
  std::uintptr_t start;
  std::uintptr_t size;
};
inline constinit AddressRange arenas = {0, 0};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ARENA_H_
