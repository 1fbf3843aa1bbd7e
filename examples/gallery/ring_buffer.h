// A ring for one producer and one consumer. The fault is a relaxed publish,
// which never shows on x86: the consumer may see the new tail and not the item.

#ifndef GALLERY_RING_BUFFER_H_
#define GALLERY_RING_BUFFER_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

template <bool kFixed>
class RingBuffer {
 public:
  static constexpr std::size_t kCapacity = 2;

  bool Push(int item) {
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (tail - head_.load(std::memory_order_acquire) == kCapacity) return false;
    items_[tail % kCapacity] = item;
    tail_.store(tail + 1,
                kFixed ? std::memory_order_release : std::memory_order_relaxed);
    return true;
  }

  std::optional<int> Pop() {
    const std::size_t head = head_.load(std::memory_order_relaxed);
    if (head == tail_.load(std::memory_order_acquire)) return std::nullopt;
    const int item = items_[head % kCapacity];
    head_.store(head + 1, std::memory_order_release);
    return item;
  }

 private:
  std::array<int, kCapacity> items_{};
  std::atomic<std::size_t> head_ = 0;
  std::atomic<std::size_t> tail_ = 0;
};

#endif  // GALLERY_RING_BUFFER_H_
