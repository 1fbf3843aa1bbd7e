// The point that every instrumented access passes: it counts the step, and
// lets a harness hold the thread back first.

#ifndef PLUMBLINE_CORE_ACCESS_H_
#define PLUMBLINE_CORE_ACCESS_H_

#include <cstdint>
#include <optional>
#include <source_location>
#include <string>
#include <utility>
#include <vector>

#include "plumbline/core/base/random.h"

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

// What a scheduler needs to show and compare the registers of one declaration.
// Their values travel as the bits of a word.
struct CellType {
  const char* name;
  std::uint64_t name_hash;
  std::uint64_t (*load)(const void* address, std::uint32_t size);
  std::string (*format)(std::uint64_t bits);

  // Only for instrumented code: the source line of an Access::site. Its values
  // from this one up may be addresses, which a replay must not depend on.
  std::string (*locate)(std::uint32_t site) = nullptr;
  static constexpr std::uint64_t kLargestPlainValue = 1 << 16;
};

// What may keep a thread from its next access, such as a mutex that is held.
class Obstruction {
 public:
  virtual ~Obstruction() = default;

  virtual bool Blocks() const = 0;
  // The threads that it waits for, if it is known.
  virtual std::vector<int> Holders() const = 0;
  // Whether it only waits for the other threads to start or end.
  virtual bool IsOfTheHarness() const = 0;
};

struct Access {
  AccessKind kind = AccessKind::kRead;
  // Both are null for a coin, which is not shared.
  const void* address = nullptr;
  const CellType* type = nullptr;
  std::uint64_t operand = 0;  // What is about to be written or added.
  std::source_location where{};

  // For instrumented code, in which `where` is not known.
  std::uint32_t site = 0;
  std::uint32_t size = 0;  // In bytes.
  // Of a lock or the like, whose value means little.
  const char* verb = nullptr;
  const Obstruction* obstruction = nullptr;
  // It is no sign that the code under test is instrumented.
  bool incidental = false;

  std::uint64_t Load() const { return type->load(address, size); }

  // Tells apart the places in the code, and names one.
  std::uint32_t place() const { return site != 0 ? site : where.line(); }
  std::string Source() const;
};

// Each of these runs on the thread that it speaks of.
class AccessHook {
 public:
  virtual ~AccessHook() = default;

  // The access happens once this returns.
  virtual void BeforeAccess(const Access& access) = 0;

  // Decides a coin. By default that is BeforeAccess and the thread's own coins.
  virtual bool Flip(const Access& access, double probability);

  virtual void OnCreate(const void* /*address*/, const CellType& /*type*/) {}

  // See Register::LastWritten.
  virtual void OnRecall(std::uint64_t /*bits*/) {}
};

// What instrumentation keeps for one thread.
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
  ++(access.kind == AccessKind::kRead    ? steps.reads
     : access.kind == AccessKind::kWrite ? steps.writes
                                         : steps.read_modify_writes);
}

// The calling thread's source of coin flips.
Random& Coins();

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CORE_ACCESS_H_
