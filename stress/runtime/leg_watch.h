// Fills in the legs of one thread (explore/proof/leg.h).
//
// Two states are alike only if all their bytes are, padding too. A new frame is
// laid over what the runtime left on the stack, so that is wiped on the way
// out.

#ifndef PLUMBLINE_STRESS_RUNTIME_LEG_WATCH_H_
#define PLUMBLINE_STRESS_RUNTIME_LEG_WATCH_H_

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "plumbline/stress/explore/proof/leg.h"
#include "plumbline/stress/memory/races.h"

namespace plumbline::internal {

class Thread;

// Zeroes so many bytes below the caller's frame, a multiple of 64, and the
// registers that are likeliest to be stored as padding.
extern "C" void PlumblineWipe(std::size_t bytes);

// Those that a call preserves hold whatever the fiber began with, and the next
// function would push that. Asking for the frame's address fills the last.
[[gnu::always_inline]] inline void ClearKeptRegisters() {
#if defined(__x86_64__)
  asm volatile(
      "xor %%ebx, %%ebx; xor %%r12d, %%r12d; xor %%r13d, %%r13d;"
      "xor %%r14d, %%r14d; xor %%r15d, %%r15d"
      :
      : "r"(__builtin_frame_address(0))
      : "rbx", "r12", "r13", "r14", "r15", "cc");
#else
  asm volatile(
      ".irp n, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28\n mov x\\n, xzr\n .endr\n"
      ".irp n, 8, 9, 10, 11, 12, 13, 14, 15\n fmov d\\n, xzr\n .endr"
      :
      : "r"(__builtin_frame_address(0))
      : "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28",
        "v8", "v9", "v10", "v11", "v12", "v13", "v14", "v15");
#endif
}

// How many bytes of those registers a function that saves them all puts below
// its frame's address. The rest are above it.
#if defined(__x86_64__)
inline constexpr std::size_t kSavedBelowTheFrame = 40;  // rbx and r12 to r15.
#elif defined(__clang__)
inline constexpr std::size_t kSavedBelowTheFrame = 64;  // d8 to d15.
#else
inline constexpr std::size_t kSavedBelowTheFrame = 0;
#endif

// More than the code under test is likely to descend between two calls of the
// runtime, and than the harness does to reach it.
inline constexpr std::size_t kWipedBytes = 512;
inline constexpr std::size_t kWipedForACall = 4096;

class LegWatch {
 public:
  // The code under test waits in the runtime with its stack from `start` up,
  // and has passed arguments with this digest.
  struct Pause {
    const char* start = nullptr;
    std::uint64_t arguments = 0;
  };

  explicit LegWatch(Thread& thread) : thread_(thread) {}

  // As the thread begins to take steps, and at each call.
  void Restart();

  // Ends the leg that is under way. The pause lasts until Leave.
  void Arrive(Pause pause);
  void Leave() { pause_ = {}; }
  // The step of that pause is about to be taken.
  void Depart();

  // The thread does something that no digest shows.
  void Act() { under_way_ = false; }
  // From now on, others may reach the blocks that it has allocated.
  void Publish();
  // What an atomic of more than 8 bytes held, of which a step keeps too little.
  void NoteWideValue(const void* cell, std::size_t size);
  void NoteFence(std::memory_order order);
  void NoteAccess(std::uintptr_t address, std::size_t size, Touch touch);

  const char* top = nullptr;  // Of the stack of the code under test.

 private:
  std::uint64_t Digest() const;
  std::uint64_t DigestOfNewBlocks() const;
  std::size_t BytesInNewBlocks() const;
  bool IsOrderedWithAllOthers() const;

  Thread& thread_;
  Pause pause_;
  bool under_way_ = false;
  const char* new_blocks_ = nullptr;
  std::uint64_t published_ = 0;  // A digest of what they then held.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_LEG_WATCH_H_
