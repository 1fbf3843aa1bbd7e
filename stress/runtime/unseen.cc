#include "plumbline/stress/runtime/unseen.h"

#include <sys/syscall.h>

#include <algorithm>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/a64.h"
#include "plumbline/stress/runtime/assembly_survey.h"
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

namespace {

#if defined(__x86_64__)

bool LocksTheBus(const std::uint8_t* code) {
  constexpr std::size_t kLongestInstruction = 15;
  return AtomicityOnX86({code, kLongestInstruction}) == Atomicity::kAccess;
}

bool IsASystemCall(const std::uint8_t* code) {
  return code[0] == 0x0f && code[1] == 0x05;
}

long SystemCallIn(const ucontext_t& context) {
  return context.uc_mcontext.gregs[REG_RAX];
}

#else

a64::Word WordAt(const std::uint8_t* code) {
  return *reinterpret_cast<const a64::Word*>(code);
}

bool LocksTheBus(const std::uint8_t* code) {
  return AtomicityOnAArch64(WordAt(code)) == Atomicity::kAccess;
}

bool IsASystemCall(const std::uint8_t* code) {
  return a64::IsSystemCall(WordAt(code));
}

long SystemCallIn(const ucontext_t& context) {
  return static_cast<long>(context.uc_mcontext.regs[8]);
}

#endif

// Printing is no reason to doubt a race.
bool OnlySends(long system_call) {
  return system_call == SYS_write || system_call == SYS_writev;
}

}  // namespace

void UnseenWatch::Resume() { Stepper::Start(); }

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
  if (std::optional<std::string> name = world_.symbols.UnseenCodeAt(code))
    return name;
  // An assembly file, or a precompiled object, in an instrumented module.
  if (!LocksTheBus(bytes) ||
      std::ranges::binary_search(SurveyedAssembly(), code, {},
                                 &HiddenInstruction::address))
    return std::nullopt;
  const std::uintptr_t after = code + 1;
  const std::string line = world_.symbols.UsersLine({&after, 1});
  if (!line.empty()) return Concat("the assembly at ", line);
  if (world_.symbols.IsOfTheHarness(code)) return std::nullopt;
  return module->name;
}

bool UnseenWatch::OnTrap(Thread* thread, const siginfo_t& info,
                         ucontext_t& context) {
  if (!stepper_.Claim(info, context)) return false;
  if (thread == nullptr || !thread->watched || --instructions_left_ < 0) {
    if (thread != nullptr) thread->watched = false;
    Stepper::Stop(context);
  } else {
    OnInstruction(thread, context);
    stepper_.Step(context);
  }
  return true;
}

void UnseenWatch::OnInstruction(Thread* thread, const ucontext_t& context) {
  ++world_.pulse.beats;
  world_.untold_races.OnInstruction(*thread, context);
  const std::uintptr_t code = InstructionOf(context);
  const auto [known, added] = known_.try_emplace(code);
  if (added) known->second = Identify(code);
  if (!known->second.has_value()) return;
  const bool acquires = !IsASystemCall(PointerTo<const std::uint8_t>(code)) ||
                        !OnlySends(SystemCallIn(context));
  if (!acquires && !doubts_.race) return;
  world_.unseen.insert(*known->second);
  if (acquires) thread->Acquire(kToUnseen);
  thread->Release(kToUnseen);
  thread->Release(kFromUnseen);
}

}  // namespace plumbline::internal
