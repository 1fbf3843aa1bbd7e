// Runs code an instruction at a time, with a SIGTRAP before each.
//
// x86-64 has a flag for that. AArch64 has one only for a debugger, so there
// each instruction is copied to a slot, ahead of a breakpoint, and runs from
// there. The program's own code is never changed.

#ifndef PLUMBLINE_STRESS_RUNTIME_STEPPER_H_
#define PLUMBLINE_STRESS_RUNTIME_STEPPER_H_

#include <ucontext.h>

#include <csignal>
#include <cstddef>
#include <memory>

namespace plumbline::internal {

// On AArch64 no other thread of the system may write what the code accesses
// exclusively. A trap would fail each exclusive store, so it becomes a plain
// one.
class Stepper {
 public:
  // Step may be called so many times. Throws std::system_error.
  explicit Stepper(std::size_t most_steps);
  ~Stepper();

  // The first trap comes before this returns.
  static void Start();

  // In the handler: whether the trap is the stepper's. If so, `context` is then
  // at the next instruction, and the handler must call Step or Stop. On
  // AArch64 that includes another's breakpoint that has just been taken out.
  bool Claim(const siginfo_t& info, ucontext_t& context) const;

  // In any handler: has it trap after the next instruction.
  void Step(ucontext_t& context);
  // Lets it run on.
  static void Stop(ucontext_t& context);

 private:
  class Slots;

  std::unique_ptr<Slots> slots_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_STEPPER_H_
