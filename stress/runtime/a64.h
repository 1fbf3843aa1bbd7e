// Reads instructions of AArch64, which are all one word long. The encodings are
// those of the Arm Architecture Reference Manual, "A64 instruction set
// encoding".

#ifndef PLUMBLINE_STRESS_RUNTIME_A64_H_
#define PLUMBLINE_STRESS_RUNTIME_A64_H_

#include <cstdint>
#include <optional>
#include <span>

namespace plumbline::internal::a64 {

using Word = std::uint32_t;

// Some bits of an instruction.
struct Field {
  Word In(Word word) const { return word >> shift & ((1U << bits) - 1); }
  std::int64_t SignedIn(Word word) const {
    return static_cast<std::int32_t>(word << (32 - shift - bits)) >>
           (32 - bits);
  }
  Word With(Word word, Word value) const {
    return word ^ (In(word) ^ value) << shift;
  }

  int shift;
  int bits;
};

// Of a branch to a fixed place, conditional or not: its distance in words.
std::optional<Field> DistanceOfBranch(Word word);
std::optional<std::uintptr_t> TargetOfBranch(Word word, std::uintptr_t at);
// Whether that is a call.
inline bool Links(Word word) { return (word & 0xfc000000) == 0x94000000; }

// What an adr or adrp puts in its register.
std::optional<std::uintptr_t> AddressMadeBy(Word word, std::uintptr_t at);

// If `code` starts with a stub of the linker's, the slot that holds its target.
std::optional<std::uintptr_t> SlotOfStub(std::span<const Word> code);

// Whether `code` starts with one of the compiler's helpers that stand for an
// atomic instruction (-moutline-atomics).
bool IsAnOutlineAtomic(std::span<const Word> code);

inline bool IsSystemCall(Word word) {
  return (word & 0xffe0001f) == 0xd4000001;
}

}  // namespace plumbline::internal::a64

#endif  // PLUMBLINE_STRESS_RUNTIME_A64_H_
