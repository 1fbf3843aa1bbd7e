#include "plumbline/stress/runtime/a64.h"

#include "plumbline/stress/runtime/cell.h"

namespace plumbline::internal::a64 {
namespace {

std::span<const Word> PastLandingPad(std::span<const Word> code) {
  constexpr Word kLandingPad = 0xd503245f;  // bti c
  return code.subspan(!code.empty() && code[0] == kLandingPad ? 1 : 0);
}

bool IsPageInX16(Word word) { return (word & 0x9f00001f) == 0x90000010; }

}  // namespace

std::optional<Field> DistanceOfBranch(Word word) {
  if ((word & 0x7c000000) == 0x14000000) return Field{0, 26};  // b, bl
  if ((word & 0xff000000) == 0x54000000) return Field{5, 19};  // b.cond
  if ((word & 0x7e000000) == 0x34000000) return Field{5, 19};  // cbz, cbnz
  if ((word & 0x7e000000) == 0x36000000) return Field{5, 14};  // tbz, tbnz
  if ((word & 0x7e000000) == 0x74000000) return Field{5, 9};   // cb<cond>
  return std::nullopt;
}

std::optional<std::uintptr_t> TargetOfBranch(Word word, std::uintptr_t at) {
  const std::optional<Field> distance = DistanceOfBranch(word);
  if (!distance.has_value()) return std::nullopt;
  return at + sizeof(Word) * distance->SignedIn(word);
}

std::optional<std::uintptr_t> AddressMadeBy(Word word, std::uintptr_t at) {
  if ((word & 0x1f000000) != 0x10000000) return std::nullopt;
  const std::int64_t distance =
      4 * Field{5, 19}.SignedIn(word) + Field{29, 2}.In(word);
  // Those of adrp, whatever the kernel's are.
  constexpr std::uintptr_t kPage = 4096;
  return word >> 31 == 0 ? at + distance : (at / kPage + distance) * kPage;
}

// adrp x16; ldr x17, [x16, ...]; add x16, x16, ...; and then it jumps.
std::optional<std::uintptr_t> SlotOfStub(std::span<const Word> code) {
  code = PastLandingPad(code);
  if (code.size() < 3 || !IsPageInX16(code[0]) ||
      (code[1] & 0xffc003ff) != 0xf9400211 ||
      (code[2] & 0xffc003ff) != 0x91000210)
    return std::nullopt;
  return AddressMadeBy(code[0], AddressOf(code.data())).value_or(0) +
         Field{10, 12}.In(code[2]);
}

// Each begins by asking whether the processor has the newer atomics: adrp x16;
// ldrb w16, [x16, ...]; cbz w16. Stripped code has no names to go by.
bool IsAnOutlineAtomic(std::span<const Word> code) {
  code = PastLandingPad(code);
  return code.size() >= 3 && IsPageInX16(code[0]) &&
         (code[1] & 0xffc003ff) == 0x39400210 &&
         (code[2] & 0xff00001f) == 0x34000010;
}

}  // namespace plumbline::internal::a64
