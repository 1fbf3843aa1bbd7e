// Finds plain loads and stores in inline assembly that serve as atomics. They
// look like any other, so they are told by what they do, while the
// processor traps after each instruction.

#ifndef PLUMBLINE_STRESS_RUNTIME_PLAIN_ASSEMBLY_H_
#define PLUMBLINE_STRESS_RUNTIME_PLAIN_ASSEMBLY_H_

#include <ucontext.h>

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "plumbline/stress/memory/races.h"
#include "plumbline/stress/runtime/stepper.h"

namespace plumbline::internal {

class Thread;
class World;

// Looks for two accesses that race, and of which the compiler told the runtime
// nothing. It leaves out some of its own too, such as the copy of a struct into
// a call, but in correct code those do not race.
class UntoldRaces {
 public:
  explicit UntoldRaces(World& world) : world_(world) {}

  // Before each schedule.
  void Clear();

  // The compiler has told of an access that is about to come.
  void OnTold(const Thread& thread, std::uintptr_t address, std::size_t size,
              Touch touch);
  // An atomic access, before it acquires or releases.
  void OnAtomic(const Thread& thread, std::uintptr_t address, std::size_t size,
                bool writes);
  // Before each instruction of the code under test.
  void OnInstruction(const Thread& thread, const ucontext_t& context);

 private:
  struct Told {
    std::uintptr_t address;
    std::size_t size;
    bool writes;
  };
  // Of one thread, since its latest step.
  struct Lately {
    std::uint32_t step = 0;
    std::vector<Told> told;
  };
  struct Untold {
    int thread;
    Time time;
    std::uintptr_t code;  // 0 for an atomic access, which is told.
    bool writes;
    bool on_own_stack = false;  // Perhaps a spill where an atomic once was.
  };

  std::vector<Told>& ToldLately(const Thread& thread);
  void Add(std::uintptr_t address, const Untold& later, const Time* now);

  World& world_;
  std::map<int, Lately> lately_;
  // For each address, each thread's latest load and store.
  std::map<std::uintptr_t, std::vector<Untold>> untold_;
};

// Looks at a thread that is stuck in one step. One that waits with loads that
// the runtime sees gives way in the end, so a load in its loop is hidden.
class SpinProbe {
 public:
  explicit SpinProbe(World& world) : world_(world) {}

  // For the signal that ends the step. If it returns true, the thread goes on
  // for a moment and the signal then comes again.
  bool Begin(const Thread* thread, ucontext_t& context);

  // In the handler of SIGTRAP: whether it is one of the probe's. `thread` is
  // null in the runtime.
  bool OnTrap(const Thread* thread, const siginfo_t& info, ucontext_t& context);

 private:
  World& world_;
  bool has_begun_ = false;
  int instructions_left_ = 0;
  std::uintptr_t load_ = 0;
  std::optional<Stepper> stepper_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_PLAIN_ASSEMBLY_H_
