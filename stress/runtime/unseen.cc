#include "plumbline/stress/runtime/unseen.h"

#include <sys/syscall.h>

#include "plumbline/stress/runtime/atomic_instruction.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

// What unseen code may have acquired, and what it may have released.
constexpr std::uintptr_t kToUnseen = Shadow::kImaginary;
constexpr std::uintptr_t kFromUnseen = Shadow::kImaginary + 1;

}  // namespace

void UnseenWatch::OnAcquire(Thread& thread) { thread.Acquire(kFromUnseen); }
void UnseenWatch::OnRelease(Thread& thread) { thread.Release(kToUnseen); }

#if defined(__x86_64__)

namespace {

constexpr greg_t kTrapFlag = 0x100;

bool LocksTheBus(const std::uint8_t* code) {
  constexpr std::size_t kLongestInstruction = 15;
  return AtomicityOnX86({code, kLongestInstruction}) == Atomicity::kAccess;
}

bool IsASystemCall(const std::uint8_t* code) {
  return code[0] == 0x0f && code[1] == 0x05;
}

// Printing is no reason to doubt a race.
bool OnlySends(greg_t system_call) {
  return system_call == SYS_write || system_call == SYS_writev;
}

}  // namespace

bool TrapAfterEachInstruction(ucontext_t& context, bool traps) {
  greg_t& flags = context.uc_mcontext.gregs[REG_EFL];
  flags = traps ? flags | kTrapFlag : flags & ~kTrapFlag;
  return true;
}

[[gnu::noinline]] void UnseenWatch::Resume() {
  asm volatile("pushfq; orq %0, (%%rsp); popfq"
               :
               : "i"(kTrapFlag)
               : "cc", "memory");
}

std::optional<std::string> UnseenWatch::Identify(std::uintptr_t code) const {
  const Module* module = world_.modules.Of(code);
  if (module == nullptr) return "generated code";
  const auto* bytes = PointerTo<const std::uint8_t>(code);
  if (module->kind == Module::Kind::kSystem) {
    // The C library's own locks guard only its own data.
    const bool counts =
        IsASystemCall(bytes) || (doubts_.any() && LocksTheBus(bytes) &&
                                 module->name.starts_with("libstdc++"));
    return counts ? std::optional(module->name) : std::nullopt;
  }
  return world_.symbols.UnseenCodeAt(code);
}

void UnseenWatch::OnInstruction(Thread* thread, ucontext_t& context) {
  const greg_t* const registers = context.uc_mcontext.gregs;
  if (thread == nullptr || !thread->watched || --instructions_left_ < 0) {
    if (thread != nullptr) thread->watched = false;
    TrapAfterEachInstruction(context, false);
    return;
  }
  ++world_.pulse.beats;
  world_.untold_races.OnInstruction(*thread, context);
  const std::uintptr_t code = InstructionOf(context);
  const auto [known, added] = known_.try_emplace(code);
  if (added) known->second = Identify(code);
  if (!known->second.has_value()) return;
  const bool acquires = !IsASystemCall(PointerTo<const std::uint8_t>(code)) ||
                        !OnlySends(registers[REG_RAX]);
  if (!acquires && !doubts_.race) return;
  world_.unseen.insert(*known->second);
  if (acquires) thread->Acquire(kToUnseen);
  thread->Release(kToUnseen);
  thread->Release(kFromUnseen);
}

#else

bool TrapAfterEachInstruction(ucontext_t& /*context*/, bool /*traps*/) {
  return false;
}
void UnseenWatch::Resume() {}
void UnseenWatch::OnInstruction(Thread* /*thread*/, ucontext_t& /*context*/) {}

#endif

}  // namespace plumbline::internal
