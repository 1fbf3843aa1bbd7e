// A sequence lock for one writer. The fault is the lack of two fences: a reader
// may see part of a write, and yet the old sequence number both times.

#ifndef GALLERY_SEQLOCK_H_
#define GALLERY_SEQLOCK_H_

#include <atomic>

template <bool kFixed>
class Seqlock {
 public:
  struct Point {
    int x;
    int y;
  };

  void Write(Point point) {
    const unsigned sequence = sequence_.load(std::memory_order_relaxed);
    sequence_.store(sequence + 1, std::memory_order_relaxed);
    if (kFixed) std::atomic_thread_fence(std::memory_order_release);
    x_.store(point.x, std::memory_order_relaxed);
    y_.store(point.y, std::memory_order_relaxed);
    sequence_.store(sequence + 2, std::memory_order_release);
  }

  Point Read() const {
    while (true) {
      const unsigned before = sequence_.load(std::memory_order_acquire);
      const Point point = {x_.load(std::memory_order_relaxed),
                           y_.load(std::memory_order_relaxed)};
      if (kFixed) std::atomic_thread_fence(std::memory_order_acquire);
      const unsigned after = sequence_.load(std::memory_order_relaxed);
      if (before == after && before % 2 == 0) return point;
    }
  }

 private:
  std::atomic<unsigned> sequence_ = 0;  // Odd during a write.
  std::atomic<int> x_ = 0;
  std::atomic<int> y_ = 0;
};

#endif  // GALLERY_SEQLOCK_H_
