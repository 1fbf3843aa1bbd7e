// The point that every instrumented access passes: it counts the step, and
// lets a harness hold the thread back first.

#ifndef PLUMBLINE_CORE_ACCESS_H_
#define PLUMBLINE_CORE_ACCESS_H_

#include <cstdint>
#include <optional>
#include <source_location>
#include <utility>

#include "plumbline/core/random.h"

namespace plumbline {

// Steps that one thread has taken on instrumented objects.
struct StepCounts {
  std::uint64_t reads = 0;
  std::uint64_t writes = 0;
  std::uint64_t read_modify_writes = 0;
  std::uint64_t coin_flips = 0;

  std::uint64_t accesses() const { return reads + writes + read_modify_writes; }
};

// Returns the calling thread's counts, and starts them again from zero.
StepCounts TakeStepCounts();

// Makes the calling thread's coin flips repeatable. Without it they are seeded
// by the system. Threads that compete need different seeds.
void SeedCoins(std::uint64_t seed);

namespace internal {

enum class AccessKind : std::uint8_t {
  kRead,
  kWrite,
  kReadModifyWrite,
  kCoinFlip
};

struct Access {
  AccessKind kind;
  const void* address;  // Null for a coin, which is not shared.
  std::source_location where;
};

class AccessHook {
 public:
  virtual ~AccessHook() = default;

  // Runs on the accessing thread. The access happens once it returns.
  virtual void BeforeAccess(const Access& access) = 0;
};

// Everything that instrumentation keeps for one process, in one place so that
// a scheduler can swap it.
struct ProcessContext {
  AccessHook* hook = nullptr;
  StepCounts steps;
  std::optional<Random> coins;
};

inline constinit thread_local ProcessContext current_process;

// Installs a hook on the calling thread for a scope.
class ScopedAccessHook {
 public:
  explicit ScopedAccessHook(AccessHook& hook)
      : previous_(std::exchange(current_process.hook, &hook)) {}
  ScopedAccessHook(const ScopedAccessHook&) = delete;
  ScopedAccessHook& operator=(const ScopedAccessHook&) = delete;
  ~ScopedAccessHook() { current_process.hook = previous_; }

 private:
  AccessHook* previous_;
};

// Announces and counts the access that the caller is about to make.
inline void Step(const Access& access) {
  if (AccessHook* hook = current_process.hook) hook->BeforeAccess(access);
  StepCounts& steps = current_process.steps;
  switch (access.kind) {
    case AccessKind::kRead:
      ++steps.reads;
      break;
    case AccessKind::kWrite:
      ++steps.writes;
      break;
    case AccessKind::kReadModifyWrite:
      ++steps.read_modify_writes;
      break;
    case AccessKind::kCoinFlip:
      ++steps.coin_flips;
      break;
  }
}

// The calling thread's source of coin flips.
Random& Coins();

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CORE_ACCESS_H_
