#include "plumbline/stress/runtime/leg_watch.h"

#include "absl/hash/hash.h"
#include "absl/strings/string_view.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {

#if defined(__x86_64__)
asm(R"(
  .pushsection .text
  .globl PlumblineWipe
  .hidden PlumblineWipe
  .type PlumblineWipe, @function
PlumblineWipe:
  .cfi_startproc
  pxor %xmm0, %xmm0
  neg %rdi
1:
  movups %xmm0, (%rsp,%rdi)
  movups %xmm0, 16(%rsp,%rdi)
  movups %xmm0, 32(%rsp,%rdi)
  movups %xmm0, 48(%rsp,%rdi)
  add $64, %rdi
  jnz 1b
  xor %eax, %eax
  xor %ecx, %ecx
  xor %edx, %edx
  xor %esi, %esi
  ret
  .cfi_endproc
  .size PlumblineWipe, . - PlumblineWipe
  .popsection
)");
#else
asm(R"(
  .pushsection .text
  .globl PlumblineWipe
  .hidden PlumblineWipe
  .type PlumblineWipe, %function
  .balign 4
PlumblineWipe:
  .cfi_startproc
  sub x1, sp, x0
1:
  stp xzr, xzr, [x1, 16]
  stp xzr, xzr, [x1, 32]
  stp xzr, xzr, [x1, 48]
  stp xzr, xzr, [x1], 64
  subs x0, x0, 64
  b.ne 1b
  .irp n, 1, 2, 3, 4, 5, 6, 7, 8
  mov x\n, xzr
  .endr
  ret
  .cfi_endproc
  .size PlumblineWipe, . - PlumblineWipe
  .popsection
)");
#endif

namespace {

// Larger things are not worth a digest at each step.
constexpr std::size_t kMostBytes = 512;
constexpr std::size_t kMostOfAStack = 64 << 10;
constexpr std::size_t kMostAccesses = 64;

std::uint64_t Digested(std::uint64_t digest, const char* start,
                       std::size_t size) {
  return absl::HashOf(digest, absl::string_view(start, size));
}

}  // namespace

void LegWatch::Restart() {
  pause_ = {};
  under_way_ = false;
  new_blocks_ = thread_.world.heap.EndOfBlocks(thread_.index);
  published_ = 0;
}

std::size_t LegWatch::BytesInNewBlocks() const {
  return thread_.world.heap.EndOfBlocks(thread_.index) - new_blocks_;
}

// If they are too large, a plain access to them ends the leg instead.
std::uint64_t LegWatch::DigestOfNewBlocks() const {
  const std::size_t bytes = BytesInNewBlocks();
  return bytes == 0 || bytes > kMostBytes
             ? published_
             : Digested(published_, new_blocks_, bytes);
}

std::uint64_t LegWatch::Digest() const {
  const auto depth = static_cast<std::size_t>(top - pause_.start);
  if (depth + thread_.storage.bytes() > kMostOfAStack) return 0;
  std::uint64_t digest =
      Digested(absl::HashOf(pause_.arguments, pause_.start, new_blocks_,
                            DigestOfNewBlocks()),
               pause_.start, depth);
  thread_.storage.ForEachBlock([&](const char* start, std::size_t size) {
    digest = Digested(digest, start, size);
  });
  return digest | 1;
}

void LegWatch::Arrive(Pause pause) {
  pause_ = pause;
  if (!std::exchange(under_way_, false)) return;
  under_test = nullptr;
  thread_.world.legs->leg.after = Digest();
  under_test = &thread_;
}

void LegWatch::Depart() {
  LegLog& log = *thread_.world.legs;
  under_way_ = log.wanted && pause_.start != nullptr;
  if (under_way_) log.leg.before = Digest();
}

void LegWatch::Publish() {
  published_ = DigestOfNewBlocks();
  new_blocks_ += BytesInNewBlocks();
}

void LegWatch::NoteWideValue(const void* cell, std::size_t size) {
  Leg& leg = thread_.world.legs->leg;
  if (under_way_)
    leg.inputs = Digested(leg.inputs, static_cast<const char*>(cell), size);
}

void LegWatch::NoteFence(std::memory_order order) {
  if (Releases(order)) Publish();
  Leg& leg = thread_.world.legs->leg;
  if (under_way_) leg.inputs = absl::HashOf(leg.inputs, order);
}

// Each of the others has yet to begin, or has been joined.
bool LegWatch::IsOrderedWithAllOthers() const {
  const World& world = thread_.world;
  const Execution& execution = thread_.execution();
  for (int index = 0; index < execution.callers(); ++index) {
    const Execution::ThreadView& other = execution.thread(index);
    const bool awaits_the_prefix = thread_.index == 0 && other.steps == 0 &&
                                   other.blocked() &&
                                   other.access.obstruction->IsOfTheHarness();
    const bool is_joined = thread_.index == 0 && world.callers_joined;
    if (index != thread_.index && !awaits_the_prefix && !is_joined)
      return false;
  }
  for (int spare = 0; spare < world.spare_threads_used; ++spare) {
    if (world.thread(execution.callers() + spare).errand.joined_by !=
        thread_.index)
      return false;
  }
  return true;
}

void LegWatch::NoteAccess(std::uintptr_t address, std::size_t size,
                          Touch touch) {
  LegLog& log = *thread_.world.legs;
  if (!log.wanted) return;
  const bool is_plain = touch >= Touch::kRead;
  const bool writes = is_plain && Writes(touch);
  if (address - AddressOf(new_blocks_) < BytesInNewBlocks()) {
    if (is_plain && BytesInNewBlocks() > kMostBytes) Act();
    return;
  }
  const bool is_its_own = thread_.HasOnItsStack(address);
  if (log.notes_hazards && !is_its_own &&
      Heap::IsInAnArena(PointerTo(address)) &&
      !thread_.world.heap.IsInABlock(address))
    log.hazards.Add({address, size, kVisitHazard});
  if (log.notes_hazards && writes && !IsOrderedWithAllOthers())
    log.hazards.Add({address, size, kPlainHazard});
  if (!is_plain || !under_way_) return;
  if ((writes && !is_its_own) || size > kMostBytes ||
      log.leg.accesses.size() == kMostAccesses)
    return Act();
  if (is_its_own)
    return log.leg.accesses.push_back({address, size, kVisitHazard});
  log.leg.inputs =
      Digested(absl::HashOf(log.leg.inputs, address), PointerTo(address), size);
  log.leg.accesses.push_back({address, size, kPlainHazard | kAtomicHazard});
}

}  // namespace plumbline::internal
