#include "plumbline/stress/runtime/locals.h"

#include <unwind.h>

#include <algorithm>
#include <array>
#include <optional>

#include "plumbline/stress/runtime/debug_file.h"
#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

// As it was when it made its call.
struct CallingFrame {
  std::uintptr_t return_address;
  std::uintptr_t bottom;  // The stack pointer.
  std::array<std::uintptr_t, kFrameRegisters.size()> registers;
};

// Innermost first.
std::vector<CallingFrame> CallingFrames() {
  constexpr std::size_t kMostFrames = 256;
  std::vector<CallingFrame> frames;
  const auto visit = [](_Unwind_Context* context, void* out) {
    auto& found = *static_cast<std::vector<CallingFrame>*>(out);
    found.push_back({_Unwind_GetIP(context),
                     _Unwind_GetCFA(context),
                     {_Unwind_GetGR(context, kFrameRegisters[0]),
                      _Unwind_GetGR(context, kFrameRegisters[1])}});
    return found.size() < kMostFrames ? _URC_NO_REASON : _URC_END_OF_STACK;
  };
  _Unwind_Backtrace(visit, &frames);
  return frames;
}

// Clang's offsets from the stack pointer do not allow for arguments that it has
// pushed. It takes those off again right after the call.
bool HasPushedArguments([[maybe_unused]] const CallingFrame& frame) {
#if defined(__x86_64__)
  const auto* next = PointerTo<std::uint8_t>(frame.return_address);
  const bool adds = next[0] == 0x48 && (next[1] | 2) == 0x83 && next[2] == 0xc4;
  const bool pops = (next[0] & 0xf8) == 0x58;
  return adds || pops;
#else
  return false;
#endif
}

std::optional<std::uintptr_t> BaseOf(const DebugTypes::Slot& slot,
                                     const CallingFrame& frame,
                                     const CallingFrame& caller) {
  if (!slot.base.has_value()) return caller.bottom;
  if (*slot.base == kStackRegister && !HasPushedArguments(frame))
    return frame.bottom;
  for (std::size_t i = 0; i < kFrameRegisters.size(); ++i) {
    if (*slot.base == kFrameRegisters[i]) return frame.registers[i];
  }
  return std::nullopt;
}

bool Overlap(const Local& one, const Local& other) {
  return one.start < other.start + other.slot->type->size &&
         other.start < one.start + one.slot->type->size;
}

}  // namespace

std::vector<Local> LocalsOnThisStack(DebugTypes& types,
                                     std::span<const char> stack) {
  const std::vector<CallingFrame> frames = CallingFrames();
  const std::uintptr_t top = AddressOf(stack.data()) + stack.size();
  std::vector<Local> locals;
  for (std::size_t i = frames.size(); i-- > 1;) {
    const CallingFrame& frame = frames[i - 1];
    if (frame.bottom < AddressOf(stack.data())) continue;
    std::vector<Local> found;
    for (const DebugTypes::Slot& slot : types.SlotsAt(frame.return_address)) {
      const std::optional<std::uintptr_t> base = BaseOf(slot, frame, frames[i]);
      if (!base.has_value()) continue;
      const std::uintptr_t start = *base + slot.offset;
      if (start >= frame.bottom && start < top &&
          slot.type->size <= top - start)
        found.push_back({start, &slot});
    }
    for (const Local& local : found) {
      if (!local.slot->name.empty() &&
          std::ranges::count_if(found, [&](const Local& other) {
            return Overlap(local, other);
          }) == 1)
        locals.push_back(local);
    }
  }
  return locals;
}

}  // namespace plumbline::internal
