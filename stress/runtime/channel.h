// The memory that the scheduler shares with the process that runs one schedule.
// They pass a baton: at any time the scheduler or one thread runs.

#ifndef PLUMBLINE_STRESS_RUNTIME_CHANNEL_H_
#define PLUMBLINE_STRESS_RUNTIME_CHANNEL_H_

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>

#include "plumbline/core/access.h"

namespace plumbline::internal {

inline constexpr int kMostThreads = 16;

// Return addresses, innermost first, and then zeros.
using Site = std::array<std::uintptr_t, 8>;

enum class CellKind : std::uint8_t {
  kAtomic,
  kMutex,
  kCondition,
  kFutex,
  kOnce,
  kYield,
  kGate
};

// What a thread is about to do, or why it will do no more.
struct Event {
  enum class Kind : std::uint8_t {
    kReady,
    kAccess,
    kCall,
    kReturn,
    kChoose,
    kEnd,
    kFault,
    kError
  };

  Kind kind;
  // Of an access.
  AccessKind access;
  CellKind cell;
  const char* verb;  // A literal, which both processes have at one address.
  std::uintptr_t address;
  std::uint64_t value;  // The cell's, now.
  bool may_block;

  double probability;
  // A fault's text has a "{}" for each that is not empty.
  std::array<Site, 2> sites;
};

struct Channel {
  class Baton {
   public:
    void Give();
    // False if the time passed first.
    bool Take(std::chrono::milliseconds patience = std::chrono::hours(1));

   private:
    std::atomic<std::uint32_t> given_ = 0;
  };

  Baton scheduler;
  std::array<Baton, kMostThreads> threads;

  // To the thread.
  std::uint64_t operations;
  bool choice;

  // From it.
  Event event;
  std::uint64_t value_after;  // Of its previous access.
  // Of each thread: whether its access must wait, and a bit for each that it
  // waits for.
  std::array<bool, kMostThreads> blocked;
  std::array<std::uint32_t, kMostThreads> holders;
  std::size_t text_size;
  std::array<char, 16 << 20>
      text;  // JSON for a call or return, else a message.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_CHANNEL_H_
