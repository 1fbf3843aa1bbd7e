#include "plumbline/stress/runtime/atomic_instruction.h"

#include <algorithm>

#include "plumbline/stress/runtime/a64.h"

namespace plumbline::internal {
namespace {

// An instruction of x86-64, split after its prefixes.
class Prefixed {
 public:
  explicit Prefixed(std::span<const std::uint8_t> code) : rest_(code) {
    for (; !rest_.empty(); rest_ = rest_.subspan(1)) {
      const std::uint8_t byte = rest_[0];
      const bool is_rex = (byte & 0xf0) == 0x40;
      if (byte == 0xf0) {
        locked = true;
      } else if (byte == 0x64 || byte == 0x65 || byte == 0x67) {
        unusual_address = true;
      } else if (byte == 0x66 || byte == 0xf2 || byte == 0xf3) {
        selects_a_variant = true;
      } else if (!is_rex && (byte & 0xe7) != 0x26) {  // Or an idle segment.
        break;
      }
      rex = is_rex ? byte : 0;
    }
  }

  // From the opcode on, and 0 past the end.
  std::uint8_t operator[](std::size_t index) const {
    return index < rest_.size() ? rest_[index] : 0;
  }
  bool NamesMemoryAt(std::size_t index) const {
    return index < rest_.size() && rest_[index] < 0xc0;
  }

  bool locked = false;
  bool unusual_address = false;
  bool selects_a_variant = false;
  std::uint8_t rex = 0;

 private:
  std::span<const std::uint8_t> rest_;
};

// Whether it writes, if it is a move or a comparison.
std::optional<bool> MoveWrites(const Prefixed& code) {
  const int extension = code[1] >> 3 & 7;
  switch (code[0]) {
    case 0x88:
    case 0x89:
      return true;
    case 0xc6:
    case 0xc7:
      return extension == 0 ? std::optional(true) : std::nullopt;
    case 0x38:  // cmp.
    case 0x39:
    case 0x3a:
    case 0x3b:
    case 0x63:  // movsxd.
    case 0x84:  // test.
    case 0x85:
    case 0x8a:
    case 0x8b:
      return false;
    case 0x80:  // cmp with a constant.
    case 0x81:
    case 0x83:
      return extension == 7 ? std::optional(false) : std::nullopt;
    case 0xf6:  // test with a constant.
    case 0xf7:
      return extension == 0 ? std::optional(false) : std::nullopt;
    case 0x0f:  // movzx, movsx, and bt with a constant.
      return (code[1] & 0xf6) == 0xb6 ||
                     (code[1] == 0xba && (code[2] >> 3 & 7) == 4)
                 ? std::optional(false)
                 : std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

Atomicity AtomicityOnX86(std::span<const std::uint8_t> instruction) {
  const Prefixed code(instruction);
  if (code.locked) {
    const bool changes_nothing =
        code[0] == 0x83 && code[1] == 0x0c && code[2] == 0x24 && code[3] == 0;
    return changes_nothing ? Atomicity::kFence : Atomicity::kAccess;
  }
  if (((code[0] & 0xfe) == 0x86 && code.NamesMemoryAt(1)) ||
      (code[0] == 0xc7 && code[1] == 0xf8))
    return Atomicity::kAccess;
  // With a prefix, these bytes are `tpause` and its kin.
  return code[0] == 0x0f && code[1] == 0xae && (code[2] & 0xf8) == 0xf0 &&
                 !code.selects_a_variant
             ? Atomicity::kFence
             : Atomicity::kNone;
}

Atomicity AtomicityOnAArch64(std::uint32_t instruction) {
  struct Encoding {
    std::uint32_t mask;
    std::uint32_t bits;
  };
  constexpr std::array<Encoding, 4> kAccesses = {{
      {0x3f000000, 0x08000000},  // ldxr, stxr, ldar, stlr, cas and the like.
      {0x3f200c00, 0x38200000},  // ldadd, swp and the like; ldapr.
      {0x3f200400, 0x19000000},  // ldapur, stlur, ldiapp and stilp.
      {0xbf200c00, 0x19200000},  // swpp, ldclrp and ldsetp.
  }};
  if (std::ranges::any_of(kAccesses, [instruction](const Encoding& encoding) {
        return (instruction & encoding.mask) == encoding.bits;
      }))
    return Atomicity::kAccess;
  // With no kind of access named, a `dsb` only stops speculation.
  return (instruction & 0xfffff0df) == 0xd503309f && (instruction & 0x300) != 0
             ? Atomicity::kFence
             : Atomicity::kNone;
}

bool CanLoadOnX86(std::span<const std::uint8_t> instruction) {
  const Prefixed code(instruction);
  return (code.rex & 8) != 0 && code[0] == 0x0f && code[1] == 0xc7;
}

bool CanLoadOnAArch64(std::uint32_t instruction) {
  const std::uint32_t form = instruction & 0x3ffffc00;
  return form == 0x08dffc00 || form == 0x38bfc000;
}

std::optional<PlainMove> PlainMoveOnX86(
    std::span<const std::uint8_t> instruction, const X86Registers& registers,
    std::uintptr_t next) {
  const Prefixed code(instruction);
  const std::optional<bool> writes = MoveWrites(code);
  std::size_t at = code[0] == 0x0f ? 2 : 1;
  if (!writes.has_value() || code.unusual_address || !code.NamesMemoryAt(at))
    return std::nullopt;

  PlainMove move = {.writes = *writes};
  const int form = code[at] >> 6;
  const bool is_indexed = (code[at] & 7) == 4;
  if (is_indexed) {
    ++at;
    const int index = (code[at] >> 3 & 7) | (code.rex & 2) << 2;
    if (index != 4) move.address = registers[index] << (code[at] >> 6);
  }
  const bool has_no_base = form == 0 && (code[at] & 7) == 5;
  if (!has_no_base) {
    const int base = (code[at] & 7) | (code.rex & 1) << 3;
    move.address += registers[base];
    move.by_frame_register = base == 4 || base == 5;
  } else if (!is_indexed) {
    move.address = next;
  }
  if (form == 1) {
    move.address += static_cast<std::int8_t>(code[at + 1]);
  } else if (form == 2 || has_no_base) {
    std::uint32_t distance = 0;
    for (std::size_t byte = 4; byte > 0; --byte)
      distance = distance << 8 | code[at + byte];
    move.address += static_cast<std::int32_t>(distance);
  }
  return move;
}

std::optional<PlainMove> PlainMoveOnAArch64(std::uint32_t instruction,
                                            const AArch64Registers& registers) {
  const auto field = [instruction](int shift, int bits) {
    return a64::Field{shift, bits}.In(instruction);
  };
  const std::uint32_t scale = field(30, 2);
  const std::uint32_t operation = field(22, 2);
  const bool prefetches = scale == 3 && operation == 2;
  if ((instruction & 0x3e000000) != 0x38000000 || prefetches)
    return std::nullopt;

  const std::uint32_t base = field(5, 5);
  PlainMove move = {.address = registers[base],
                    .writes = operation == 0,
                    .by_frame_register = base == 29 || base == 31};
  const std::uint32_t form = field(10, 2);
  if (field(24, 1) != 0) {
    move.address += field(10, 12) << scale;
  } else if (field(21, 1) == 0) {
    const bool adds_afterwards = form == 1;
    if (!adds_afterwards)
      move.address += a64::Field{12, 9}.SignedIn(instruction);
  } else if (form == 2) {
    std::uint64_t index = field(16, 5) != 31 ? registers[field(16, 5)] : 0;
    if (field(13, 3) == 2) index = static_cast<std::uint32_t>(index);  // uxtw.
    if (field(13, 3) == 6) index = static_cast<std::int32_t>(index);   // sxtw.
    move.address += index << field(12, 1) * scale;
  } else {
    return std::nullopt;
  }
  return move;
}

}  // namespace plumbline::internal
