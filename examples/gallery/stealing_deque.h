// Chase and Lev's deque: its owner pushes and takes at the bottom, and other
// threads steal from the top. It has two faults to choose from.
//
// Without the fence in Take, the owner may miss the thefts while the thieves
// miss its claim, and an item leaves twice. If Grow publishes its ring relaxed,
// a thief may see the ring and not the items that were copied into it.

#ifndef GALLERY_STEALING_DEQUE_H_
#define GALLERY_STEALING_DEQUE_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

enum class DequeFault : std::uint8_t { kNone, kNoFence, kRelaxedGrowth };

template <DequeFault kFault>
class StealingDeque {
 public:
  void Push(int item) {
    const int bottom = bottom_.load(std::memory_order_relaxed);
    const int top = top_.load(std::memory_order_acquire);
    Ring* ring = ring_.load(std::memory_order_relaxed);
    if (bottom - top == std::ssize(*ring)) ring = Grow(*ring, top, bottom);
    Slot(*ring, bottom).store(item, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
  }

  std::optional<int> Take() {
    const int last = bottom_.load(std::memory_order_relaxed) - 1;
    Ring* const ring = ring_.load(std::memory_order_relaxed);
    bottom_.store(last, std::memory_order_relaxed);
    if (kFault != DequeFault::kNoFence)
      std::atomic_thread_fence(std::memory_order_seq_cst);
    const int top = top_.load(std::memory_order_relaxed);
    if (top >= last) {
      const bool won = top == last && Claim(top);
      bottom_.store(last + 1, std::memory_order_relaxed);
      if (!won) return std::nullopt;
    }
    return Slot(*ring, last).load(std::memory_order_relaxed);
  }

  std::optional<int> Steal() {
    while (true) {
      const int top = top_.load(std::memory_order_acquire);
      std::atomic_thread_fence(std::memory_order_seq_cst);
      if (top >= bottom_.load(std::memory_order_acquire)) return std::nullopt;
      Ring* const ring = ring_.load(std::memory_order_acquire);
      const int item = Slot(*ring, top).load(std::memory_order_relaxed);
      if (Claim(top)) return item;
    }
  }

 private:
  using Ring = std::vector<std::atomic<int>>;

  static std::atomic<int>& Slot(Ring& ring, int index) {
    return ring[index % ring.size()];
  }

  bool Claim(int top) {
    return top_.compare_exchange_strong(top, top + 1, std::memory_order_seq_cst,
                                        std::memory_order_relaxed);
  }

  Ring* Grow(Ring& full, int top, int bottom) {
    Ring& larger = rings_.at(++growths_);
    for (int i = top; i < bottom; ++i) {
      const int item = Slot(full, i).load(std::memory_order_relaxed);
      Slot(larger, i).store(item, std::memory_order_relaxed);
    }
    ring_.store(&larger, kFault == DequeFault::kRelaxedGrowth
                             ? std::memory_order_relaxed
                             : std::memory_order_release);
    return &larger;
  }

  // Made in advance. If Grow made them, a data race with the constructor would
  // give the fault away in an ordinary interleaving.
  std::array<Ring, 3> rings_ = {Ring(2), Ring(4), Ring(8)};
  int growths_ = 0;
  std::atomic<Ring*> ring_ = rings_.data();
  std::atomic<int> top_ = 0;
  std::atomic<int> bottom_ = 0;
};

#endif  // GALLERY_STEALING_DEQUE_H_
