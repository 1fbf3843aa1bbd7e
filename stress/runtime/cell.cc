#include "plumbline/stress/runtime/cell.h"

#include <algorithm>
#include <cstring>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

template <typename T>
std::uint64_t BitsAs(const void* address) {
  T bits;
  std::memcpy(&bits, address, sizeof(T));
  return bits;
}

std::uint64_t BitsOfLock(const void* address, std::uint32_t /*size*/) {
  return the_world->locks.BitsOf(address);
}

std::uint64_t BitsOfWaiters(const void* address, std::uint32_t /*size*/) {
  return the_world->waiters.BitsOf(address);
}

// A loop around a step on what never changes is seen to spin.
std::uint64_t NoBits(const void* /*address*/, std::uint32_t /*size*/) {
  return 0;
}

std::string FormatCell(std::uint64_t bits) {
  return bits < CellType::kLargestPlainValue ? Concat(bits)
                                             : Concat("0x", absl::Hex(bits));
}

std::string LocateCell(std::uint32_t site) { return the_world->Locate(site); }

constexpr CellType TypeOfCell(Cell cell, const char* name,
                              decltype(CellType::load) load) {
  return {name, static_cast<std::uint64_t>(cell), load, FormatCell, LocateCell};
}

}  // namespace

// NOLINTNEXTLINE(*-avoid-c-arrays)
constinit const CellType kCellTypes[] = {
    TypeOfCell(Cell::kAtomic, "atomic", BitsAt),
    TypeOfCell(Cell::kMutex, "mutex", BitsOfLock),
    TypeOfCell(Cell::kCondition, "condition", BitsOfWaiters),
    TypeOfCell(Cell::kFutex, "futex", BitsOfWaiters),
    TypeOfCell(Cell::kOnce, "initialisation", BitsOfLock),
    TypeOfCell(Cell::kYield, "core", NoBits),
    TypeOfCell(Cell::kGate, "gate", NoBits),
    TypeOfCell(Cell::kSemaphore, "semaphore", BitsAt),
    TypeOfCell(Cell::kBarrier, "barrier", BitsOfWaiters),
    TypeOfCell(Cell::kClock, "clock", NoBits),
    TypeOfCell(Cell::kHeap, "heap", NoBits),
    TypeOfCell(Cell::kGenerator, "random generator", NoBits),
    TypeOfCell(Cell::kThread, "thread", BitsAt),
};

bool IsOnTheUsersMemory(const Access& access) {
  return std::ranges::any_of(
      std::initializer_list<Cell>{Cell::kAtomic, Cell::kMutex, Cell::kCondition,
                                  Cell::kFutex, Cell::kOnce, Cell::kSemaphore,
                                  Cell::kBarrier},
      [&](Cell cell) {
        return access.type == &kCellTypes[static_cast<int>(cell)];
      });
}

std::uint64_t BitsAt(const void* address, std::uint32_t size) {
  if (size == 8) return BitsAs<std::uint64_t>(address);
  if (size == 4) return BitsAs<std::uint32_t>(address);
  std::uint64_t bits = 0;
  for (std::uint32_t i = size; i-- > 0;) {
    bits = (size > 8 ? bits * 0x100000001b3 : bits << 8) +
           static_cast<const std::uint8_t*>(address)[i];
  }
  return bits;
}

}  // namespace plumbline::internal
