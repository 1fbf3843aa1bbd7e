// A first-in, first-out buffer for one thread, made for appending between
// fences: it never moves what it holds, and writes to lines that are cached.

#ifndef PLUMBLINE_CORE_BASE_TAPE_H_
#define PLUMBLINE_CORE_BASE_TAPE_H_

#include <atomic>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/huge_pages.h"

namespace plumbline::internal {

template <typename T>
class Tape {
 public:
  Tape() = default;
  Tape(const Tape&) = delete;
  Tape& operator=(const Tape&) = delete;
  ~Tape() {
    while (!empty()) Pop();
  }

  template <typename... Args>
  [[gnu::always_inline]] T& Push(Args&&... args) {
    if (write_.next == warm_end_) [[unlikely]] {
      WarmNextBlock();
    }
    T* item = std::construct_at(write_.next, std::forward<Args>(args)...);
    // For a reader after a halt at any instruction.
    std::atomic_signal_fence(std::memory_order_release);
    write_.next = item + 1;
    return *item;
  }

  bool empty() const { return size() == 0; }
  std::size_t size() const { return Position(write_) - Position(read_); }

  // Counting from the front.
  const T& operator[](std::size_t index) const {
    index += Position(read_);
    std::size_t chunk = 0;
    for (; index >= BytesOf(chunk) / sizeof(T); ++chunk)
      index -= BytesOf(chunk) / sizeof(T);
    return chunks_[chunk].get()[index];
  }

  // These two need a tape that is not empty.
  T& Front() {
    if (read_.next == read_.end) EnterNextChunk(read_);
    return *read_.next;
  }
  T Pop() {
    T item = std::move(Front());
    std::destroy_at(read_.next++);
    if (empty()) {  // The chunks are used again.
      read_ = write_ = {};
      warm_end_ = nullptr;
    }
    return item;
  }

 private:
  static constexpr std::size_t kBlockBytes = 2048;
  static_assert(kBlockBytes % sizeof(T) == 0);
  // A short recording stays small; a long one soon gets huge pages.
  static constexpr std::size_t kSmallChunks = 4;
  static constexpr std::size_t kSmallChunkBytes = 8 * kBlockBytes;

  struct Cursor {
    T* next = nullptr;
    T* end = nullptr;
    std::size_t chunks_entered = 0;
    std::size_t items_entered = 0;  // The capacity of those chunks.
  };

  struct Free {
    std::align_val_t alignment;
    void operator()(T* chunk) const { ::operator delete(chunk, alignment); }
  };

  static std::size_t BytesOf(std::size_t chunk) {
    return chunk < kSmallChunks ? kSmallChunkBytes : kHugePageBytes;
  }

  static std::size_t Position(const Cursor& cursor) {
    return cursor.items_entered -
           static_cast<std::size_t>(cursor.end - cursor.next);
  }

  void EnterNextChunk(Cursor& cursor) {
    const std::size_t chunk = cursor.chunks_entered++;
    cursor.next = chunks_[chunk].get();
    const std::size_t items = BytesOf(chunk) / sizeof(T);
    cursor.end = cursor.next + items;
    cursor.items_entered += items;
  }

  void AddChunk() {
    const std::size_t bytes = BytesOf(chunks_.size());
    const std::align_val_t alignment{
        bytes == kHugePageBytes ? bytes : kFalseSharingRange};
    std::unique_ptr<T, Free> chunk(
        static_cast<T*>(::operator new(bytes, alignment)), Free{alignment});
    PreferHugePages(chunk.get(), bytes);
    chunks_.push_back(std::move(chunk));
  }

  // A fence waits for each cache miss in turn, even a prefetch's. Taken
  // together, the misses of a whole block overlap.
  [[gnu::noinline]] void WarmNextBlock() {
    if (write_.next == write_.end) {
      if (write_.chunks_entered == chunks_.size()) AddChunk();
      EnterNextChunk(write_);
    }
    constexpr std::size_t kLineBytes = 64;
    auto* const block = reinterpret_cast<volatile char*>(write_.next);
    for (std::size_t i = 0; i < kBlockBytes; i += kLineBytes) block[i] = 0;
    warm_end_ = write_.next + kBlockBytes / sizeof(T);
  }

  Cursor write_;
  T* warm_end_ = nullptr;
  Cursor read_;
  std::vector<std::unique_ptr<T, Free>> chunks_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_TAPE_H_
