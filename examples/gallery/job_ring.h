// A ring for one producer and many consumers. The fault is a relaxed load of
// the head: a consumer may see a new head with a stale tail that is behind it,
// and so pop from a ring that is empty.

#ifndef GALLERY_JOB_RING_H_
#define GALLERY_JOB_RING_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

template <bool kFixed>
class JobRing {
 public:
  static constexpr std::size_t kCapacity = 2;

  bool Push(int job) {
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (tail - head_.load(std::memory_order_acquire) == kCapacity) return false;
    jobs_[tail % kCapacity].store(job, std::memory_order_relaxed);
    tail_.store(tail + 1, std::memory_order_release);
    return true;
  }

  std::optional<int> Pop() {
    while (true) {
      std::size_t head = head_.load(kFixed ? std::memory_order_acquire
                                           : std::memory_order_relaxed);
      if (head == tail_.load(std::memory_order_acquire)) return std::nullopt;
      const int job = jobs_[head % kCapacity].load(std::memory_order_relaxed);
      if (head_.compare_exchange_weak(head, head + 1, std::memory_order_release,
                                      std::memory_order_relaxed))
        return job;
    }
  }

 private:
  // Atomic, since a consumer that is about to lose may read a reused slot.
  std::array<std::atomic<int>, kCapacity> jobs_{};
  std::atomic<std::size_t> head_ = 0;
  std::atomic<std::size_t> tail_ = 0;
};

#endif  // GALLERY_JOB_RING_H_
