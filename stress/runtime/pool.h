// A worker's own heap. The C library's holds what the test made before the run,
// and is put back after each schedule, so the engine must keep out of it.

#ifndef PLUMBLINE_STRESS_RUNTIME_POOL_H_
#define PLUMBLINE_STRESS_RUNTIME_POOL_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace plumbline::internal {

// Address space, which takes memory only where it is touched. Throws
// std::system_error.
std::span<char> Reserve(std::size_t bytes, int protection);

// Blocks in classes of size, each with a list of the free ones. For one thread.
// It calls nothing that the linker could replace with an instrumented copy.
class Pool {
 public:
  explicit Pool(std::span<char> memory)
      : start_(memory.data()), next_(start_), end_(start_ + memory.size()) {}

  // Null if it is full.
  void* Allocate(std::size_t size, std::size_t alignment);
  void Free(void* block);
  static std::size_t SizeOf(const void* block);

  bool Owns(const void* block) const { return block >= start_ && block < end_; }

  // Frees all.
  void Clear();

 private:
  static constexpr int kClasses = 160;

  char* const start_;
  char* next_;
  char* const end_;
  void* free_[kClasses] = {};  // NOLINT(*-avoid-c-arrays)
};

struct EngineHeap {
  // From then on, malloc outside the code under test uses it.
  static void Install();

  explicit EngineHeap(std::span<char> memory);

  std::span<char> range() const { return whole; }
  Pool* PoolOf(const void* block) {
    return lasting.Owns(block) ? &lasting
           : brief.Owns(block) ? &brief
                               : nullptr;
  }

  const std::span<char> whole;
  Pool lasting;
  Pool brief;  // See Host::RunBriefly.
  Pool* current = &lasting;
  bool sealed = false;  // No more threads may start.
};

inline constinit EngineHeap* engine_heap = nullptr;

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_POOL_H_
