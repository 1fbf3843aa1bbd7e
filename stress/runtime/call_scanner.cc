#include "plumbline/stress/runtime/call_scanner.h"

#include <link.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "plumbline/stress/runtime/a64.h"
#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/instruction.h"

namespace plumbline::internal {

CallScanner::CallScanner() {
  const auto add = [](dl_phdr_info* module, std::size_t /*size*/, void* out) {
    for (const ElfW(Phdr) & segment :
         std::span(module->dlpi_phdr, module->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD || (segment.p_flags & PF_R) == 0) continue;
      const std::uintptr_t start = module->dlpi_addr + segment.p_vaddr;
      static_cast<std::vector<Segment>*>(out)->push_back(
          {start, start + segment.p_memsz, (segment.p_flags & PF_X) != 0});
    }
    return 0;
  };
  dl_iterate_phdr(add, &segments_);
}

std::span<const std::uint8_t> CallScanner::BytesFrom(std::uintptr_t address,
                                                     bool code) const {
  for (const Segment& segment : segments_) {
    if (address >= segment.start && address < segment.end &&
        (segment.is_code || !code))
      return {PointerTo<std::uint8_t>(address), segment.end - address};
  }
  return {};
}

// Instrumented code is linked with -z now, so its slots are filled.
std::uintptr_t CallScanner::InSlot(std::uintptr_t slot) const {
  std::uintptr_t target = 0;
  if (BytesFrom(slot, /*code=*/false).size() >= sizeof(target))
    std::memcpy(&target, PointerTo(slot), sizeof(target));
  return target;
}

#if defined(__x86_64__)

namespace {

// What the instruction that ends at `next` refers to.
std::uintptr_t OperandBefore(std::uintptr_t next) {
  std::int32_t distance = 0;
  std::memcpy(&distance, PointerTo(next - sizeof(distance)), sizeof(distance));
  return next + distance;
}

}  // namespace

std::vector<CallScanner::Call> CallScanner::CallsIn(std::uintptr_t start,
                                                    std::uintptr_t end) const {
  std::vector<Call> calls;
  using Kind = Instruction::Kind;
  std::span<const std::uint8_t> code = BytesFrom(start, /*code=*/true);
  if (code.size() < end - start) return calls;
  code = code.first(end - start);
  while (const std::optional<Instruction> found = DecodeInstruction(code)) {
    code = code.subspan(found->size);
    if (found->kind == Kind::kOther || found->kind == Kind::kJumpBySlot)
      continue;
    const std::uintptr_t next = end - code.size();
    const std::uintptr_t operand = OperandBefore(next);
    if (found->kind != Kind::kJump) {
      calls.push_back(
          {next,
           PastStub(found->kind == Kind::kCall ? operand : InSlot(operand)),
           false});
    } else if (operand < start || operand >= end) {
      calls.push_back({next, operand, true});
    }
  }
  return calls;
}

std::uintptr_t CallScanner::PastStub(std::uintptr_t target) const {
  constexpr std::array<std::uint8_t, 4> kEndBranch = {0xf3, 0x0f, 0x1e, 0xfa};
  std::span<const std::uint8_t> code = BytesFrom(target, /*code=*/true);
  if (code.size() >= kEndBranch.size() &&
      std::ranges::equal(code.first(kEndBranch.size()), kEndBranch))
    code = code.subspan(kEndBranch.size());
  const std::optional<Instruction> first = DecodeInstruction(code);
  return first.has_value() && first->kind == Instruction::Kind::kJumpBySlot
             ? InSlot(OperandBefore(AddressOf(code.data()) + first->size))
             : target;
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static)
bool CallScanner::IsAnOutlineAtomic(std::uintptr_t /*function*/) const {
  return false;
}

#else

namespace {

std::span<const a64::Word> AsWords(std::span<const std::uint8_t> code) {
  return {reinterpret_cast<const a64::Word*>(code.data()),
          code.size() / sizeof(a64::Word)};
}

}  // namespace

bool CallScanner::IsAnOutlineAtomic(std::uintptr_t function) const {
  return a64::IsAnOutlineAtomic(AsWords(BytesFrom(function, /*code=*/true)));
}

std::vector<CallScanner::Call> CallScanner::CallsIn(std::uintptr_t start,
                                                    std::uintptr_t end) const {
  std::vector<Call> calls;
  if (BytesFrom(start, /*code=*/true).size() < end - start) return calls;
  for (std::uintptr_t next = start + sizeof(a64::Word); next <= end;
       next += sizeof(a64::Word)) {
    const std::uintptr_t at = next - sizeof(a64::Word);
    const a64::Word word = *PointerTo<a64::Word>(at);
    const std::optional<std::uintptr_t> target = a64::TargetOfBranch(word, at);
    if (!target.has_value()) continue;
    if (a64::Links(word)) {
      calls.push_back({next, PastStub(*target), false});
    } else if (*target < start || *target >= end) {
      calls.push_back({next, *target, true});
    }
  }
  return calls;
}

std::uintptr_t CallScanner::PastStub(std::uintptr_t target) const {
  const std::optional<std::uintptr_t> slot =
      a64::SlotOfStub(AsWords(BytesFrom(target, /*code=*/true)));
  return slot.has_value() ? InSlot(*slot) : target;
}

#endif

}  // namespace plumbline::internal
