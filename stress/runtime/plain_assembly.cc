#include "plumbline/stress/runtime/plain_assembly.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <optional>
#include <ranges>
#include <utility>

#include "plumbline/stress/runtime/assembly_survey.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/instruction.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

// What the next instruction does, unless it is a library's.
std::optional<PlainMove> NextMove(const World& world,
                                  const ucontext_t& context) {
  const std::uintptr_t code = InstructionOf(context);
  const Module* const module = world.modules.Of(code);
  if (module == nullptr || !module->instrumented() || IsInAnEntry(code))
    return std::nullopt;
#if defined(__x86_64__)
  constexpr std::size_t kLongestInstruction = 15;
  constexpr std::array kByEncoding = {
      REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP, REG_RSI, REG_RDI,
      REG_R8,  REG_R9,  REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15};
  const std::span bytes(PointerTo<const std::uint8_t>(code),
                        kLongestInstruction);
  const std::optional<Instruction> instruction = DecodeInstruction(bytes);
  if (!instruction.has_value()) return std::nullopt;
  X86Registers registers;
  for (std::size_t i = 0; i < registers.size(); ++i)
    registers[i] = context.uc_mcontext.gregs[kByEncoding[i]];
  return PlainMoveOnX86(bytes.first(instruction->size), registers,
                        code + instruction->size);
#else
  AArch64Registers registers;
  std::ranges::copy(context.uc_mcontext.regs, registers.begin());
  registers.back() = context.uc_mcontext.sp;
  return PlainMoveOnAArch64(*PointerTo<const std::uint32_t>(code), registers);
#endif
}

// The harness is in the program too, and its threads take turns unannounced.
bool WasInstrumented(World& world, std::uintptr_t code) {
  return IsInInstrumentedCode(code, *world.modules.Of(code), world.symbols);
}

}  // namespace

void UntoldRaces::Clear() {
  lately_.clear();
  untold_.clear();
}

std::vector<UntoldRaces::Told>& UntoldRaces::ToldLately(const Thread& thread) {
  Lately& lately = lately_[thread.index];
  if (std::exchange(lately.step, thread.steps) != thread.steps)
    lately.told.clear();
  return lately.told;
}

void UntoldRaces::OnTold(const Thread& thread, std::uintptr_t address,
                         std::size_t size, Touch touch) {
  if (touch != Touch::kFree)
    ToldLately(thread).push_back({address, size, Writes(touch)});
  if (Writes(touch))
    untold_.erase(untold_.lower_bound(address),
                  untold_.lower_bound(address + size));
}

void UntoldRaces::OnInstruction(const Thread& thread,
                                const ucontext_t& context) {
  const std::optional<PlainMove> move = NextMove(world_, context);
  const HappensBefore* const order = thread.order();
  if (!move.has_value() || order == nullptr || thread.may_race != 0) return;
  const auto covers = [&move](const Told& told) {
    return move->address - told.address < told.size &&
           (told.writes || !move->writes);
  };
  if (std::ranges::any_of(std::views::reverse(ToldLately(thread)), covers))
    return;
  const Time* const now = order->Now(thread.index);
  Add(move->address,
      {thread.index, now[thread.index], InstructionOf(context), move->writes,
       thread.HasOnItsStack(move->address)},
      now);
}

void UntoldRaces::OnAtomic(const Thread& thread, std::uintptr_t address,
                           std::size_t size, bool writes) {
  // Clang repeats a load after the call that stands for it.
  ToldLately(thread).push_back({address, size, false});
  const Time* const now = thread.order()->Now(thread.index);
  const Untold access = {thread.index, now[thread.index], 0, writes};
  Add(address, access, now);
  if (writes) untold_[address] = {access};
}

void UntoldRaces::Add(std::uintptr_t address, const Untold& later,
                      const Time* now) {
  std::vector<Untold>& all = untold_[address];
  std::erase_if(all, [&later](const Untold& earlier) {
    return earlier.thread == later.thread && earlier.writes == later.writes &&
           (earlier.code == 0) == (later.code == 0);
  });
  const auto counts = [this](const Untold& one, const Untold& other) {
    return one.code == 0 ? !other.on_own_stack
                         : WasInstrumented(world_, one.code);
  };
  for (const Untold& earlier : all) {
    if ((earlier.writes || later.writes) &&
        earlier.time > now[earlier.thread] && counts(later, earlier) &&
        counts(earlier, later)) {
      if (earlier.code != 0) world_.hidden_atomics.Note(earlier.code);
      if (later.code != 0) world_.hidden_atomics.Note(later.code);
    }
  }
  all.push_back(later);
}

bool SpinProbe::Begin(const Thread* thread, ucontext_t& context) {
  instructions_left_ = 0;
  if (std::exchange(has_begun_, false) || thread == nullptr ||
      thread->watched || world_.may_spin_unseen)
    return false;
  const Module* const module = world_.modules.Of(InstructionOf(context));
  if (module == nullptr || !module->instrumented()) return false;
  has_begun_ = true;
  instructions_left_ = 1000;
  load_ = 0;
  stepper_.emplace(instructions_left_).Step(context);
  return true;
}

bool SpinProbe::OnTrap(const Thread* thread, const siginfo_t& info,
                       ucontext_t& context) {
  if (instructions_left_ == 0 || !stepper_.has_value() ||
      !stepper_->Claim(info, context))
    return false;
  if (thread != nullptr && --instructions_left_ > 0) {
    const std::optional<PlainMove> move = NextMove(world_, context);
    if (load_ == 0 && move.has_value() && !move->writes &&
        !(move->by_frame_register && thread->HasOnItsStack(move->address)) &&
        WasInstrumented(world_, InstructionOf(context)))
      load_ = InstructionOf(context);
    stepper_->Step(context);
    return true;
  }
  // Where it tells of a store, Clang leaves out the load before it.
  if (thread != nullptr && load_ != 0) world_.hidden_atomics.Note(load_);
  instructions_left_ = 0;
  Stepper::Stop(context);
  // It is held back until this handler has returned.
  sigset_t stuck;
  sigemptyset(&stuck);
  sigaddset(&stuck, SIGSYS);
  pthread_sigmask(SIG_BLOCK, &stuck, nullptr);
  syscall(SYS_tgkill, getpid(), syscall(SYS_gettid), SIGSYS);
  return true;
}

}  // namespace plumbline::internal
