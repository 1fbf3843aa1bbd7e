#include "plumbline/stress/runtime/stepper.h"

#include <sys/mman.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/runtime/a64.h"
#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/pool.h"

namespace plumbline::internal {

#if defined(__x86_64__)

namespace {

constexpr greg_t kTrapFlag = 0x100;

}  // namespace

class Stepper::Slots {};

Stepper::Stepper(std::size_t /*most_steps*/) {}

[[gnu::noinline]] void Stepper::Start() {
  asm volatile("pushfq; orq %0, (%%rsp); popfq"
               :
               : "i"(kTrapFlag)
               : "cc", "memory");
}

// NOLINTBEGIN(readability-convert-member-functions-to-static)
bool Stepper::Claim(const siginfo_t& info, ucontext_t& /*context*/) const {
  return info.si_code == TRAP_TRACE;
}

void Stepper::Step(ucontext_t& context) {
  context.uc_mcontext.gregs[REG_EFL] |= kTrapFlag;
}
// NOLINTEND(readability-convert-member-functions-to-static)

void Stepper::Stop(ucontext_t& context) {
  context.uc_mcontext.gregs[REG_EFL] &= ~kTrapFlag;
}

#else

namespace {

using a64::Field;
using a64::Word;

constexpr Word kNop = 0xd503201f;
constexpr Word kStepBreakpoint = 0xd4200a20;  // brk 0x51
constexpr int kLinkRegister = 30;
constexpr int kZeroRegister = 31;

struct Slot {
  // Where in `code` a thread ends up, and where its literal is, in words.
  static constexpr Word kGoesOn = 2;
  static constexpr Word kBranches = 3;
  static constexpr Word kLiteral = 4;

  bool operator==(const Slot&) const = default;

  std::array<Word, 4> code = {kNop, kNop, kStepBreakpoint, kStepBreakpoint};
  std::array<char, 16> literal{};
};

// An instruction, made to work at another address.
struct Displaced {
  Slot slot;
  std::uintptr_t target = 0;  // If it branches.
};

bool IsABreakpoint(std::uintptr_t code) {
  return (*PointerTo<const Word>(code) & 0xffe0001f) == 0xd4200000;
}

// xpaclri, which does nothing where pointers are not signed.
std::uintptr_t WithoutSignature(std::uintptr_t pointer) {
  asm("mov x30, %0; hint 7; mov %0, x30" : "+r"(pointer) : : "x30");
  return pointer;
}

// br, blr and ret, with a signed pointer or without.
Displaced DisplaceBranchToRegister(Word word, mcontext_t& machine) {
  constexpr Word kBranch = 0x14000000;
  const bool is_signed = Field{11, 1}.In(word) != 0;
  const bool returns = Field{22, 1}.In(word) != 0;
  const bool links = Field{21, 1}.In(word) != 0;
  const int source =
      is_signed && returns ? kLinkRegister : Field{5, 5}.In(word);
  Displaced displaced;
  displaced.slot.code[0] = kBranch | Slot::kBranches;
  if (source != kZeroRegister) displaced.target = machine.regs[source];
  if (is_signed) displaced.target = WithoutSignature(displaced.target);
  if (links) machine.regs[kLinkRegister] = machine.pc + sizeof(Word);
  return displaced;
}

// It loads a copy instead.
Slot DisplaceLoadOfLiteral(Word word, std::uintptr_t at) {
  constexpr Field kDistance = {5, 19};
  constexpr std::array<std::size_t, 4> kIntegerBytes = {4, 8, 4, 0};
  constexpr std::array<std::size_t, 4> kVectorBytes = {4, 8, 16, 0};
  const bool is_vector = Field{26, 1}.In(word) != 0;
  Slot slot;
  slot.code[0] = kDistance.With(word, Slot::kLiteral);
  std::memcpy(slot.literal.data(),
              PointerTo(at + sizeof(Word) * kDistance.SignedIn(word)),
              (is_vector ? kVectorBytes : kIntegerBytes)[word >> 30]);
  return slot;
}

// A store of the same registers, and then the status for success.
Slot DisplaceExclusiveStore(Word word) {
  constexpr Word kStoreRelease = 0x089ffc00;
  constexpr Word kStorePair = 0x29000000;
  constexpr Word kMoveZero = 0x2a1f03e0;
  const bool is_pair = Field{21, 1}.In(word) != 0;
  Slot slot;
  slot.code[0] =
      is_pair ? kStorePair | Field{30, 1}.In(word) << 31 | (word & 0x7fff)
              : kStoreRelease | (word & 0xc00003ff);
  slot.code[1] = kMoveZero | Field{16, 5}.In(word);
  return slot;
}

// Whatever it would put in a register from its own address is put there now.
Displaced Displace(Word word, mcontext_t& machine) {
  const std::uintptr_t at = machine.pc;
  if ((word & 0xfe9f0000) == 0xd61f0000)
    return DisplaceBranchToRegister(word, machine);
  if ((word & 0x3b000000) == 0x18000000)
    return {DisplaceLoadOfLiteral(word, at)};
  if ((word & 0x3fe00000) == 0x08000000 || (word & 0xbfe00000) == 0x88200000)
    return {DisplaceExclusiveStore(word)};
  Displaced displaced;
  if (const std::optional<Field> distance = a64::DistanceOfBranch(word)) {
    displaced.target = at + sizeof(Word) * distance->SignedIn(word);
    if (a64::Links(word)) {
      machine.regs[kLinkRegister] = at + sizeof(Word);
      word = Field{31, 1}.With(word, 0);
    }
    displaced.slot.code[0] = distance->With(word, Slot::kBranches);
  } else if (const auto address = a64::AddressMadeBy(word, at)) {
    if (const int into = Field{0, 5}.In(word); into != kZeroRegister)
      machine.regs[into] = *address;
  } else {
    displaced.slot.code[0] = word;
  }
  return displaced;
}

}  // namespace

// One for each address. A handler of another signal may be stepped through
// while a thread is in a slot, so the way back cannot be one variable.
class Stepper::Slots {
 public:
  explicit Slots(std::size_t count)
      : memory_(Reserve(count * sizeof(Slot),
                        PROT_READ | PROT_WRITE | PROT_EXEC)) {}
  Slots(const Slots&) = delete;
  Slots& operator=(const Slots&) = delete;
  ~Slots() { munmap(memory_.data(), memory_.size()); }

  // Returns where to run the instruction that is `at` that address.
  std::uintptr_t Fill(std::uintptr_t at, const Displaced& displaced) {
    const auto [known, added] = index_of_.try_emplace(at, exits_.size());
    if (added) exits_.emplace_back();
    exits_[known->second] = {at + sizeof(Word), displaced.target};
    char* const start = &memory_[known->second * sizeof(Slot)];
    if (auto& slot = *reinterpret_cast<Slot*>(start); slot != displaced.slot) {
      slot = displaced.slot;
      __builtin___clear_cache(start, start + sizeof(Slot));
    }
    return AddressOf(start);
  }

  // Where the program goes on, if `at` is a breakpoint that ends a slot.
  std::optional<std::uintptr_t> WayBackFrom(std::uintptr_t at) const {
    const std::size_t offset = at - AddressOf(memory_.data());
    if (offset / sizeof(Slot) >= exits_.size()) return std::nullopt;
    const Exits& exits = exits_[offset / sizeof(Slot)];
    const std::size_t word = offset % sizeof(Slot) / sizeof(Word);
    if (word == Slot::kGoesOn) return exits.next;
    if (word == Slot::kBranches) return exits.target;
    return std::nullopt;
  }

  // A breakpoint of somebody else's, which traps where it is.
  std::uintptr_t left_in_place = 0;

 private:
  struct Exits {
    std::uintptr_t next;
    std::uintptr_t target;
  };

  const std::span<char> memory_;
  std::vector<Exits> exits_;
  absl::flat_hash_map<std::uintptr_t, std::size_t> index_of_;
};

extern "C" void PlumblineFirstTrap();
asm(R"(
  .pushsection .text
  .globl PlumblineFirstTrap
  .hidden PlumblineFirstTrap
  .type PlumblineFirstTrap, %function
  .balign 4
PlumblineFirstTrap:
  brk 0x51
  ret
  .popsection
)");

Stepper::Stepper(std::size_t most_steps)
    : slots_(std::make_unique<Slots>(most_steps)) {}

void Stepper::Start() { PlumblineFirstTrap(); }

bool Stepper::Claim(const siginfo_t& info, ucontext_t& context) const {
  auto& at = context.uc_mcontext.pc;
  const auto first = reinterpret_cast<std::uintptr_t>(&PlumblineFirstTrap);
  std::optional<std::uintptr_t> next = slots_->WayBackFrom(at);
  if (at == first) next = first + sizeof(Word);
  if (at == slots_->left_in_place && !IsABreakpoint(at)) next = at;
  if (info.si_code != TRAP_BRKPT || !next.has_value()) return false;
  slots_->left_in_place = 0;
  at = *next;
  return true;
}

void Stepper::Step(ucontext_t& context) {
  mcontext_t& machine = context.uc_mcontext;
  if (IsABreakpoint(machine.pc)) {
    slots_->left_in_place = machine.pc;
    return;
  }
  const Displaced displaced =
      Displace(*PointerTo<const Word>(machine.pc), machine);
  machine.pc = slots_->Fill(machine.pc, displaced);
}

void Stepper::Stop(ucontext_t& /*context*/) {}

#endif

Stepper::~Stepper() = default;

}  // namespace plumbline::internal
