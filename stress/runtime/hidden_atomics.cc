#include "plumbline/stress/runtime/hidden_atomics.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

// `int3` leaves the processor after it, and `brk` at it.
#if defined(__x86_64__)
constexpr std::uint8_t kBreakpoint = 0xcc;
constexpr std::uintptr_t kPastABreakpoint = 1;
#else
constexpr std::uint32_t kBreakpoint = 0xd4200000;
constexpr std::uintptr_t kPastABreakpoint = 0;
#endif

// As a load, `cmpxchg16b` swaps 0 for 0.
bool OnlyLoads([[maybe_unused]] const ucontext_t& context) {
#if defined(__x86_64__)
  const greg_t* const registers = context.uc_mcontext.gregs;
  return (registers[REG_RAX] | registers[REG_RBX] | registers[REG_RCX] |
          registers[REG_RDX]) == 0;
#else
  return true;
#endif
}

// "ck_pr.h:297 (ck_pr_cas_ptr)". Nothing for a fence of the recorder, which
// only keeps a call between its stamps.
std::string PlaceOfInstruction(std::uintptr_t code, Symbols& symbols) {
  const std::uintptr_t after = code + 1;
  const std::vector<SourceFrame>& frames = symbols.FramesAt(after);
  if (frames.empty()) return Concat("0x", absl::Hex(code));
  if (frames[0].function.starts_with("plumbline::internal::") &&
      frames[0].file.ends_with("core/fences.h"))
    return "";
  const SourceFrame* const users = symbols.UsersFrame({&after, 1});
  const SourceFrame& frame = users != nullptr ? *users : frames[0];
  const std::string line =
      frame.line > 0 ? Concat(frame.file.substr(frame.file.rfind('/') + 1), ":",
                              frame.line)
                     : Concat("0x", absl::Hex(code));
  const std::string& function =
      frame.line > 0 ? frame.function : frame.signature;
  return function.empty() || function.ends_with("operator()")
             ? line
             : Concat(line, " (", function, ")");
}

}  // namespace

void HiddenAtomics::SetBreakpoints() {
  page_bytes_ = sysconf(_SC_PAGESIZE);
  for (const HiddenInstruction& instruction : SurveyedAssembly()) {
    breakpoints_.push_back(
        {instruction, *PointerTo<const Word>(instruction.address)});
    if (!Overwrite(instruction.address, kBreakpoint)) {
      throw std::system_error(errno, std::generic_category(),
                              "cannot set a breakpoint on inline assembly");
    }
  }
  unnamed_.reserve(breakpoints_.size());
}

// The page stays executable throughout, since this function may be in it.
bool HiddenAtomics::Overwrite(std::uintptr_t code, Word word) const {
  void* const page = PointerTo(code - code % page_bytes_);
  if (mprotect(page, page_bytes_, PROT_READ | PROT_WRITE | PROT_EXEC) != 0)
    return false;
  *PointerTo<volatile Word>(code) = word;
  __builtin___clear_cache(PointerTo(code), PointerTo(code + sizeof(word)));
  return mprotect(page, page_bytes_, PROT_READ | PROT_EXEC) == 0;
}

bool HiddenAtomics::Absorb(ucontext_t& context) {
  const std::uintptr_t code = InstructionOf(context) - kPastABreakpoint;
  const auto found = std::ranges::lower_bound(
      breakpoints_, code, {},
      [](const Breakpoint& each) { return each.instruction.address; });
  if (found == breakpoints_.end() || found->instruction.address != code ||
      found->reached || !Overwrite(code, found->original))
    return false;
  found->reached = true;
#if defined(__x86_64__)
  context.uc_mcontext.gregs[REG_RIP] = static_cast<greg_t>(code);
#endif
  if (found->instruction.may_be_left_over && OnlyLoads(context)) return true;
  unnamed_.push_back(found->instruction);
  if (found->instruction.atomicity == Atomicity::kAccess)
    world_.may_spin_unseen = true;
  return true;
}

void HiddenAtomics::Note(std::uintptr_t code) {
  unnamed_.reserve(unnamed_.size() + 1 + breakpoints_.size());
  unnamed_.push_back({code, Atomicity::kAccess});
  world_.may_spin_unseen = true;
}

std::vector<std::string> HiddenAtomics::Places(bool with_fences) {
  while (!unnamed_.empty()) {
    const HiddenInstruction ran = unnamed_.back();
    unnamed_.pop_back();
    const std::string place = PlaceOfInstruction(ran.address, world_.symbols);
    if (place.empty()) continue;
    places_.insert(place);
    if (ran.atomicity == Atomicity::kAccess) places_of_accesses_.insert(place);
  }
  const auto& wanted = with_fences ? places_ : places_of_accesses_;
  return {wanted.begin(), wanted.end()};
}

}  // namespace plumbline::internal
