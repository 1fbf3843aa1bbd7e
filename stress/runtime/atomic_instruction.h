// What a machine instruction does to memory that threads may share. Each
// function works on any processor, and only reads the bytes that it is given.

#ifndef PLUMBLINE_STRESS_RUNTIME_ATOMIC_INSTRUCTION_H_
#define PLUMBLINE_STRESS_RUNTIME_ATOMIC_INSTRUCTION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace plumbline::internal {

enum class Atomicity : std::uint8_t { kNone, kFence, kAccess };

// An access has the lock prefix, exchanges with memory or begins a transaction.
// A fence is `mfence`, or a locked `or` of 0 into the top of the stack.
// `lfence` and `sfence` add no order to ordinary accesses, and so are neither.
Atomicity AtomicityOnX86(std::span<const std::uint8_t> instruction);

// An access is exclusive, acquires, releases, or is one of the atomics of LSE.
// A fence is `dmb` or `dsb`.
Atomicity AtomicityOnAArch64(std::uint32_t instruction);

// Whether a compiler may use that access for an atomic load: `lock cmpxchg16b`,
// or `ldar` and `ldapr`.
bool CanLoadOnX86(std::span<const std::uint8_t> instruction);
bool CanLoadOnAArch64(std::uint32_t instruction);

struct PlainMove {
  std::uintptr_t address = 0;
  bool writes = false;
  bool by_frame_register =
      false;  // The address is from the stack or frame pointer.
};

// In the order of their encoding: rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8...
using X86Registers = std::array<std::uint64_t, 16>;

// If it moves an integer to or from memory, or compares one there. `next` is
// the address of the instruction after it.
std::optional<PlainMove> PlainMoveOnX86(
    std::span<const std::uint8_t> instruction, const X86Registers& registers,
    std::uintptr_t next);

// x0 to x30, and then sp.
using AArch64Registers = std::array<std::uint64_t, 32>;

// If it loads or stores one integer register.
std::optional<PlainMove> PlainMoveOnAArch64(std::uint32_t instruction,
                                            const AArch64Registers& registers);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ATOMIC_INSTRUCTION_H_
