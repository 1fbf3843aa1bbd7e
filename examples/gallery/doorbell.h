// A bell that rings once, for one waiter, and takes no lock if nobody sleeps.
// The fault is release and acquire where only seq_cst will do: each side sets
// its flag and may still read the other's as clear, so the wake-up is skipped.

#ifndef GALLERY_DOORBELL_H_
#define GALLERY_DOORBELL_H_

#include <atomic>
#include <condition_variable>
#include <mutex>

template <bool kFixed>
class Doorbell {
 public:
  void Ring() {
    rung_.store(true, kStore);
    if (!sleeping_.load(kLoad)) return;
    const std::lock_guard lock(mutex_);
    bell_.notify_one();
  }

  void Wait() {
    std::unique_lock lock(mutex_);
    sleeping_.store(true, kStore);
    while (!rung_.load(kLoad)) bell_.wait(lock);
  }

 private:
  static constexpr std::memory_order kStore =
      kFixed ? std::memory_order_seq_cst : std::memory_order_release;
  static constexpr std::memory_order kLoad =
      kFixed ? std::memory_order_seq_cst : std::memory_order_acquire;

  std::mutex mutex_;
  std::condition_variable bell_;
  std::atomic<bool> rung_ = false;
  std::atomic<bool> sleeping_ = false;
};

#endif  // GALLERY_DOORBELL_H_
