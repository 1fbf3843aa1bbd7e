// The kinds of thing that a step of instrumented code can be on.

#ifndef PLUMBLINE_STRESS_RUNTIME_CELL_H_
#define PLUMBLINE_STRESS_RUNTIME_CELL_H_

#include <cstdint>

#include "plumbline/core/access.h"

namespace plumbline::internal {

// Their order is part of the file format, through a schedule's checks.
enum class Cell : std::uint8_t {
  kAtomic,
  kMutex,
  kCondition,
  kFutex,
  kOnce,
  kYield,
  kGate,
  kSemaphore,
  kBarrier,
  kClock,
  kHeap,
  kGenerator,
  kThread,  // The access's operand is its number.
};

// NOLINTNEXTLINE(*-avoid-c-arrays): one for each Cell.
extern const CellType kCellTypes[];

// The others are the runtime's own.
bool IsOnTheUsersMemory(const Access& access);

// The value, or for more than 8 bytes a digest of it.
std::uint64_t BitsAt(const void* address, std::uint32_t size);

inline bool IsEqual(const void* a, const void* b, std::uint32_t size) {
  if (size == 8) return __builtin_memcmp(a, b, 8) == 0;
  return size == 4 ? __builtin_memcmp(a, b, 4) == 0
                   : __builtin_memcmp(a, b, size) == 0;
}

inline std::uintptr_t AddressOf(const volatile void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

template <typename T = char>
T* PointerTo(std::uintptr_t address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_CELL_H_
