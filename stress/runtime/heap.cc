#include "plumbline/stress/runtime/heap.h"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <ranges>
#include <system_error>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/pool.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

// Far from where Linux puts programs, heaps and libraries. Only a debugger's
// replays make a second world in one process, and each takes the next place.
constexpr std::uintptr_t kFirstPlace = 0x10'0000'0000;
constexpr std::uintptr_t kPlaceBytes = std::uintptr_t{33} << 30;
constinit std::uintptr_t places_taken = 0;

// Before each block.
struct BlockHeader {
  std::uint64_t size;
  std::uint32_t thread;
  std::uint32_t steps;  // That it had taken by then.
};

BlockHeader& HeaderOfBlock(const void* block) {
  return PointerTo<BlockHeader>(AddressOf(block))[-1];
}

}  // namespace

Heap::Heap(const Rules& rules)
    : stagger_(rules.version > 1 ? 3 * 4096 + 576 : 0),
      start_(kFirstPlace + places_taken * kPlaceBytes),
      states_(reinterpret_cast<State*>(
          Reserve(kBytes / kGrain, PROT_READ | PROT_WRITE).data())) {
  static_assert(kBytes <= kPlaceBytes && sizeof(BlockHeader) == kGrain);
  if (mmap(PointerTo(start_), kPlaceBytes, PROT_NONE,
           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE,
           -1, 0) != PointerTo(start_)) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot map the threads' memory");
  }
  madvise(PointerTo(start_), kPlaceBytes, MADV_NOHUGEPAGE);
  ++places_taken;
}

bool Heap::IsInAnArena(const void* block) {
  return reinterpret_cast<std::uintptr_t>(block) - kFirstPlace <
         places_taken * kPlaceBytes;
}

std::size_t Heap::SizeOf(const void* block) {
  return static_cast<const BlockHeader*>(block)[-1].size;
}

std::span<char> Heap::StackOf(int arena) {
  constexpr std::size_t kGuardBytes = 64 << 10;
  char* const start = PointerTo(start_ + arena * kArenaBytes);
  if (mprotect(start + kGuardBytes, kArenaBytes - kGuardBytes,
               PROT_READ | PROT_WRITE) != 0)
    throw std::system_error(errno, std::generic_category(),
                            "cannot map a thread's memory");
  char* const first = start + kStackBytes + arena * stagger_;
  arenas_[arena] = {first, first};
  open_.push_back(&arenas_[arena]);
  return {start + kGuardBytes, start + kStackBytes - arena * stagger_};
}

Heap::State* Heap::StateOf(const void* address) const {
  return states_ + (AddressOf(address) - start_) / kGrain;
}

void Heap::Reset() {
  for (Arena* arena : open_) {
    const std::size_t used =
        std::exchange(arena->next, arena->first) - arena->first;
    if (used == 0) continue;
    std::memset(arena->first, 0, used);
    std::memset(StateOf(arena->first), 0, used / kGrain);
  }
  for (const FreedBlock& block : freed_) {
    shared_[ClassOf(block.size)].clear();
    spare_[ClassOf(block.size)].clear();
  }
  freed_.clear();
  foreign_.clear();
  for (const std::span<char> mapping : mappings_)
    munmap(mapping.data(), mapping.size());
  mappings_.clear();
}

void* Heap::Allocate(Thread& thread, std::size_t size, std::size_t alignment,
                     bool picks) {
  if (size >= Shadow::kImaginary / 128) return nullptr;
  thread.legs.Act();
  const std::size_t asked = size;
  size = (std::max<std::size_t>(size, 1) + kGrain - 1) / kGrain * kGrain;
  alignment = std::max(alignment, kGrain);
  char* block = Take(thread, size, alignment, picks && !thread.alone);
  if (block != nullptr) {
    std::memset(StateOf(block), 0, size / kGrain);
    thread.Reuse(block);
  } else {
    block = Carve(thread, size, alignment);
  }
  HeaderOfBlock(block) = {size, static_cast<std::uint32_t>(thread.index),
                          thread.steps};
  if (Names* names = thread.world.names.get()) [[unlikely]]
    names->NoteBlock(thread, AddressOf(block), asked);
  return block;
}

char* Heap::Take(Thread& thread, std::size_t size, std::size_t alignment,
                 bool picks) {
  constexpr std::ptrdiff_t kPlenty = 1 << 20;
  Execution& execution = thread.execution();
  FreeList& shared = shared_[ClassOf(size)];
  if (thread.in_version_1()) {
    // The thread's own latest, or none.
    bool passed = false;
    return TakeLatest(shared, size, 1, [&](const FreedBlock& block) {
      return block.thread == thread.index && !std::exchange(passed, true) &&
             AddressOf(block.start) % alignment == 0;
    });
  }
  char* block = nullptr;
  if (picks) {
    // The C library may hold a lock of its own, which is not modelled.
    if (execution.rules().allocations_are_steps && thread.hushed == 0 &&
        !thread.world.modules.IsOfTheCLibrary(thread.caller))
      thread.Step({Cell::kHeap, &thread, 0, AccessKind::kWrite, "allocate"},
                  [] {});
    execution.step().allocated |= std::uint64_t{1} << ClassOf(size);
    // Mostly the latest, as from a real allocator, and now and then none.
    double chance = 1;
    const auto wanted = [&](const FreedBlock&) {
      return execution.Draw(Luck::Use::kPick,
                            chance = std::max(0.55 * chance, 0.001));
    };
    if (!shared.empty()) block = TakeLatest(shared, size, alignment, wanted);
    // As a free does, that changes what the next one picks from.
    if (block != nullptr)
      execution.step().freed |= std::uint64_t{1} << ClassOf(size);
  }
  const Arena& arena = arenas_[thread.index];
  if (block != nullptr || arena.next - arena.first < kPlenty) return block;
  return TakeLatest(
      spare_[ClassOf(size)], size, alignment,
      [&](const FreedBlock& spare) { return spare.thread == thread.index; });
}

char* Heap::TakeLatest(FreeList& list, std::size_t size, std::size_t alignment,
                       absl::FunctionRef<bool(const FreedBlock&)> wanted) {
  for (std::size_t i = list.size(); i-- > 0;) {
    const FreedBlock& block = freed_[list[i]];
    if (block.size != size || AddressOf(block.start) % alignment != 0 ||
        !wanted(block))
      continue;
    list.erase(list.begin() + static_cast<std::ptrdiff_t>(i));
    return block.start;
  }
  return nullptr;
}

char* Heap::Carve(Thread& thread, std::size_t size, std::size_t alignment) {
  Arena& arena = arenas_[thread.index];
  const std::size_t skipped =
      kGrain + (-AddressOf(arena.next + kGrain) & (alignment - 1));
  if (alignment > kArenaBytes ||
      AddressOf(arena.next) % kArenaBytes + skipped + size >= kArenaBytes)
    thread.Refuse("a thread allocated more than 240 MB in one schedule");
  char* const block = arena.next + skipped;
  arena.next = block + size;
  thread.world.work += size / 64;  // For making it zero again.
  StateOf(block)[-1] = State::kHeader;
  return block;
}

void Heap::Free(Thread& thread, void* block) {
  const std::uintptr_t address = AddressOf(block);
  if (address - start_ >= kBytes)
    return FreeForeign(thread, address, SizeOf(block));
  if (IsFreed(address)) thread.FailOnFreed(address, Touch::kFree);
  if (address % kGrain != 0 || address == start_ ||
      StateOf(block)[-1] != State::kHeader)
    thread.Fail(Concat(thread.Name(), " frees what was not allocated (",
                       thread.Where(), ")"));
  const BlockHeader header = HeaderOfBlock(block);
  if (header.size > kArenaBytes || header.size == 0)
    thread.Fail(Concat(thread.Name(),
                       " frees a block whose neighbour has overflowed (",
                       thread.Where(), ")"));
  thread.CheckFree(address, header.size);
  std::memset(StateOf(block), static_cast<int>(State::kFreed),
              header.size / kGrain);

  Execution& execution = thread.execution();
  const bool spare =
      !thread.in_version_1() &&
      (thread.alone || (std::cmp_equal(header.thread, thread.index) &&
                        header.steps == thread.steps));
  (spare ? spare_ : shared_)[ClassOf(header.size)].push_back(
      static_cast<std::uint32_t>(freed_.size()));
  if (!spare)
    execution.step().freed |= std::uint64_t{1} << ClassOf(header.size);
  FreedBlock& freed = freed_.emplace_back();
  freed.start = static_cast<char*>(block);
  freed.size = header.size;
  freed.thread = thread.index;
  freed.freeing = {execution.actor(), thread.Here()};
}

void Heap::FreeForeign(Thread& thread, std::uintptr_t address,
                       std::size_t size) {
  if (IsFreed(address)) thread.FailOnFreed(address, Touch::kFree);
  thread.CheckFree(address, size);
  foreign_.push_back({PointerTo(address),
                      size,
                      thread.index,
                      {thread.execution().actor(), thread.Here()}});
}

void Heap::NoteMapping(std::span<char> mapping, bool is_new) {
  if (is_new) mappings_.push_back(mapping);
  std::erase_if(foreign_, [mapping](const FreedBlock& block) {
    return block.start < mapping.data() + mapping.size() &&
           mapping.data() < block.start + block.size;
  });
}

const Heap::FreedBlock* Heap::ForeignAt(std::uintptr_t address) const {
  for (const FreedBlock& block : foreign_) {
    if (address - AddressOf(block.start) < block.size) return &block;
  }
  return nullptr;
}

Heap::Freeing Heap::FreeingOf(std::uintptr_t address) const {
  for (const FreedBlock& block : std::views::reverse(freed_)) {
    if (address - AddressOf(block.start) < block.size) return block.freeing;
  }
  return ForeignAt(address)->freeing;
}

}  // namespace plumbline::internal
