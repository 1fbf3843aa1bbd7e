// The C allocator, replaced as glibc's manual allows, and mmap. Code under test
// gets the heap of heap.h, the rest of a worker that of pool.h, and all else
// glibc's own.

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/pool.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* block);
}

namespace plumbline::internal {
namespace {

[[gnu::always_inline]] inline bool IsGlibcs(const void* block) {
  return under_test == nullptr && engine_heap == nullptr &&
         !Heap::IsInAnArena(block);
}

[[gnu::always_inline]] inline void* AllocateFor(const void* caller,
                                                std::size_t size,
                                                std::size_t alignment) {
  void* block = nullptr;
  if (under_test != nullptr) {
    const InRuntime runtime(caller);
    block =
        runtime.thread->world.heap.Allocate(*runtime.thread, size, alignment);
  } else if (engine_heap != nullptr) {
    block = engine_heap->current->Allocate(size, alignment);
  } else {
    return alignment == 1 ? __libc_malloc(size)
                          : __libc_memalign(alignment, size);
  }
  if (block == nullptr) errno = ENOMEM;
  return block;
}

// As glibc does, it rounds the alignment up to a power of two.
[[gnu::always_inline]] inline void* AllocateAligned(const void* caller,
                                                    std::size_t alignment,
                                                    std::size_t size) {
  std::size_t power = 2;
  while (power < alignment && 2 * power != 0) power *= 2;
  return AllocateFor(caller, size, power);
}

}  // namespace

PLUMBLINE_REPLACE(std::size_t, malloc_usable_size, (void* block)) {
  if (Heap::IsInAnArena(block)) return Heap::SizeOf(block);
  if (engine_heap != nullptr && engine_heap->PoolOf(block) != nullptr)
    return Pool::SizeOf(block);
  return original_malloc_usable_size(block);
}

namespace {

// What the test made before the run is never used again.
[[gnu::always_inline]] inline void FreeFor(const void* caller, void* block) {
  if (block == nullptr) return;
  if (under_test != nullptr) {
    const InRuntime runtime(caller);
    Heap& heap = runtime.thread->world.heap;
    if (Heap::IsInAnArena(block)) return heap.Free(*runtime.thread, block);
    heap.FreeForeign(*runtime.thread, AddressOf(block),
                     plumbline_malloc_usable_size(block));
  } else if (engine_heap != nullptr) {
    if (Pool* pool = engine_heap->PoolOf(block)) pool->Free(block);
  } else if (!Heap::IsInAnArena(block)) {
    __libc_free(block);
  }
}

[[gnu::always_inline]] inline void* ReallocateFor(const void* caller,
                                                  void* block,
                                                  std::size_t size) {
  if (IsGlibcs(block)) return __libc_realloc(block, size);
  void* moved =
      block != nullptr && size == 0 ? nullptr : AllocateFor(caller, size, 1);
  if (block == nullptr || (moved == nullptr && size > 0)) return moved;
  const std::size_t old_size = plumbline_malloc_usable_size(block);
  // The free checks the old block.
  Thread* const thread = under_test;
  under_test = nullptr;
  if (size > 0) std::memcpy(moved, block, old_size < size ? old_size : size);
  under_test = thread;
  FreeFor(caller, block);
  return moved;
}

}  // namespace

PLUMBLINE_DEFINE(void*, malloc, (std::size_t size)) {
  return AllocateFor(PLUMBLINE_CALLER, size, 1);
}

PLUMBLINE_DEFINE(void, free, (void* block)) {
  FreeFor(PLUMBLINE_CALLER, block);
}

PLUMBLINE_DEFINE(void*, realloc, (void* block, std::size_t size)) {
  return ReallocateFor(PLUMBLINE_CALLER, block, size);
}

PLUMBLINE_DEFINE(void*, calloc, (std::size_t count, std::size_t size)) {
  std::size_t bytes = 0;
  if (IsGlibcs(nullptr) || __builtin_mul_overflow(count, size, &bytes))
    return __libc_calloc(count, size);
  void* block = AllocateFor(PLUMBLINE_CALLER, bytes, 1);
  if (block == nullptr) return nullptr;
  if (under_test == nullptr) return std::memset(block, 0, bytes);
  const InRuntime runtime(PLUMBLINE_CALLER);
  if (bytes > 0) runtime.thread->Check(block, bytes, Touch::kWrite);
  return std::memset(block, 0, bytes);
}

PLUMBLINE_DEFINE(void*, memalign, (std::size_t alignment, std::size_t size)) {
  return AllocateAligned(PLUMBLINE_CALLER, alignment, size);
}

PLUMBLINE_DEFINE(void*, aligned_alloc,
                 (std::size_t alignment, std::size_t size)) {
  return AllocateAligned(PLUMBLINE_CALLER, alignment, size);
}

PLUMBLINE_DEFINE(int, posix_memalign,
                 (void** block, std::size_t alignment, std::size_t size)) {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0)
    return EINVAL;
  void* made = AllocateAligned(PLUMBLINE_CALLER, alignment, size);
  if (made == nullptr) return ENOMEM;
  *block = made;
  return 0;
}

PLUMBLINE_DEFINE(void*, valloc, (std::size_t size)) {
  return AllocateAligned(PLUMBLINE_CALLER, getpagesize(), size);
}

PLUMBLINE_DEFINE(void*, pvalloc, (std::size_t size)) {
  const std::size_t page = getpagesize();
  return AllocateAligned(
      PLUMBLINE_CALLER, page,
      size > SIZE_MAX - page ? size : (size + page - 1) / page * page);
}

namespace {

void* NoteMapping(Thread& thread, void* start, std::size_t size, int flags) {
  if (start != MAP_FAILED)
    thread.world.heap.NoteMapping({static_cast<char*>(start), size},
                                  (flags & MAP_FIXED) == 0);
  return start;
}

// It stays mapped until the schedule is over, so that a later use is reported.
int Unmap(Thread& thread, void* start, std::size_t size) {
  if (size > 0) thread.world.heap.FreeForeign(thread, AddressOf(start), size);
  return 0;
}

}  // namespace

#define PLUMBLINE_MAP(name)                                               \
  PLUMBLINE_MODEL(                                                        \
      void*, name,                                                        \
      (void* at, std::size_t size, int rights, int flags, int file,       \
       off_t offset),                                                     \
      (at, size, rights, flags, file, offset),                            \
      NoteMapping(thread,                                                 \
                  original_##name(at, size, rights, flags, file, offset), \
                  size, flags))
PLUMBLINE_MAP(mmap)
PLUMBLINE_MAP(mmap64)
PLUMBLINE_MODEL(int, munmap, (void* start, std::size_t size), (start, size),
                Unmap(thread, start, size))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
