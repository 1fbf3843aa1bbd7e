// The C allocator, replaced as glibc's manual allows. Code under test gets its
// thread's arena, and all else glibc's own.

#include <malloc.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "plumbline/stress/runtime/simulation.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* block);
}

namespace plumbline::internal {
namespace {

bool IsInArena(const void* block) {
  return reinterpret_cast<std::uintptr_t>(block) - arenas.start < arenas.size;
}

void* Allocate(std::size_t size, std::size_t alignment) {
  const InRuntime runtime(nullptr);
  void* block = runtime.thread->arena.Allocate(size, alignment);
  if (block == nullptr)
    runtime.thread->Refuse(
        "a thread allocated more than 240 MB in one schedule");
  runtime.thread->simulation.races.Allocated(AddressOf(block));
  return block;
}

// What the test made before the schedule began is never reused.
void Release(const void* caller, void* block) {
  const InRuntime runtime(caller);
  if (runtime.thread == nullptr || block == nullptr) return;
  const std::size_t size =
      IsInArena(block) ? Arena::SizeOf(block) : malloc_usable_size(block);
  runtime.thread->Check({AddressOf(block), size, /*writes=*/true,
                         /*atomic=*/false, /*frees=*/true});
  if (IsInArena(block)) runtime.thread->arena.Free(block);
}

}  // namespace

extern "C" {

void* malloc(std::size_t size) noexcept {
  return under_test != nullptr ? Allocate(size, 1) : __libc_malloc(size);
}

void* memalign(std::size_t alignment, std::size_t size) noexcept {
  return under_test != nullptr ? Allocate(size, alignment)
                               : __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}

int posix_memalign(void** block, std::size_t alignment,
                   std::size_t size) noexcept {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0)
    return EINVAL;
  *block = memalign(alignment, size);
  return *block != nullptr ? 0 : ENOMEM;
}

void* calloc(std::size_t count, std::size_t size) noexcept {
  std::size_t bytes = 0;
  if (under_test == nullptr || __builtin_mul_overflow(count, size, &bytes))
    return __libc_calloc(count, size);
  return std::memset(Allocate(bytes, 1), 0, bytes);
}

void free(void* block) noexcept {
  if (under_test == nullptr && !IsInArena(block)) return __libc_free(block);
  Release(__builtin_return_address(0), block);
}

void* realloc(void* block, std::size_t size) noexcept {
  if (under_test == nullptr && !IsInArena(block))
    return __libc_realloc(block, size);
  void* moved = malloc(size);
  if (block == nullptr || moved == nullptr) return moved;
  const std::size_t old_size =
      IsInArena(block) ? Arena::SizeOf(block) : malloc_usable_size(block);
  std::memcpy(moved, block, old_size < size ? old_size : size);
  Release(__builtin_return_address(0), block);
  return moved;
}

}  // extern "C"
}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
