#include "plumbline/stress/runtime/pool.h"

#include <sys/mman.h>

#include <cerrno>
#include <new>
#include <system_error>

namespace plumbline::internal {
namespace {

struct alignas(16) PoolHeader {
  std::uint32_t size_class;
  std::uint32_t skipped;  // For alignment, between the chunk's start and this.
};

constexpr std::size_t kPoolBytes = std::size_t{8} << 30;

// 16 bytes apart up to 256, and then four to each power of two.
constexpr std::size_t BytesOfClass(std::size_t size_class) {
  return size_class <= 16 ? 16 * size_class
                          : (4 + size_class % 4) << (size_class / 4 + 2);
}

constexpr std::size_t ClassOfBytes(std::size_t bytes) {
  if (bytes <= 256) return (bytes + 15) / 16;
  const int power = 63 - __builtin_clzl(bytes - 1);
  return 4 * (power - 4) + (((bytes - 1) >> (power - 2)) - 3);
}

static_assert(BytesOfClass(ClassOfBytes(257)) == 320 &&
              BytesOfClass(ClassOfBytes(512)) == 512 &&
              BytesOfClass(ClassOfBytes(513)) == 640);

const PoolHeader& HeaderInPool(const void* block) {
  return static_cast<const PoolHeader*>(block)[-1];
}

}  // namespace

std::span<char> Reserve(std::size_t bytes, int protection) {
  void* start = mmap(nullptr, bytes, protection,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED)
    throw std::system_error(errno, std::generic_category(),
                            "cannot reserve address space");
  madvise(start, bytes, MADV_NOHUGEPAGE);
  return {static_cast<char*>(start), bytes};
}

void* Pool::Allocate(std::size_t size, std::size_t alignment) {
  if (size > kPoolBytes || alignment > 1 << 30) return nullptr;
  const std::size_t slack = alignment > sizeof(PoolHeader) ? alignment : 0;
  const std::size_t size_class =
      ClassOfBytes(sizeof(PoolHeader) + slack + size + 1);
  char* chunk = static_cast<char*>(free_[size_class]);
  if (chunk != nullptr) {
    free_[size_class] = *reinterpret_cast<void**>(chunk);
  } else {
    if (BytesOfClass(size_class) > static_cast<std::size_t>(end_ - next_))
      return nullptr;
    chunk = next_;
    next_ += BytesOfClass(size_class);
  }
  const std::size_t skipped =
      slack == 0
          ? 0
          : -reinterpret_cast<std::uintptr_t>(chunk + sizeof(PoolHeader)) %
                alignment;
  auto* header = reinterpret_cast<PoolHeader*>(chunk + skipped);
  *header = {static_cast<std::uint32_t>(size_class),
             static_cast<std::uint32_t>(skipped)};
  return header + 1;
}

void Pool::Free(void* block) {
  const PoolHeader header = HeaderInPool(block);
  void* chunk = static_cast<char*>(block) - sizeof(PoolHeader) - header.skipped;
  *static_cast<void**>(chunk) = free_[header.size_class];
  free_[header.size_class] = chunk;
}

std::size_t Pool::SizeOf(const void* block) {
  const PoolHeader& header = HeaderInPool(block);
  return BytesOfClass(header.size_class) - sizeof(PoolHeader) - header.skipped;
}

void Pool::Clear() {
  next_ = start_;
  for (void*& list : free_) list = nullptr;
}

EngineHeap::EngineHeap(std::span<char> memory)
    : whole(memory),
      lasting(memory.first(kPoolBytes).subspan(4096)),
      brief(memory.subspan(kPoolBytes)) {}

void EngineHeap::Install() {
  static_assert(sizeof(EngineHeap) <= 4096);
  const std::span<char> memory =
      Reserve(2 * kPoolBytes, PROT_READ | PROT_WRITE);
  engine_heap = new (memory.data()) EngineHeap(memory);
}

}  // namespace plumbline::internal
