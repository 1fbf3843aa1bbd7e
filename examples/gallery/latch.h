// A latch. The fault is a lost wake-up: without the mutex, the notification can
// fall between a waiter's look at the flag and its sleep.

#ifndef GALLERY_LATCH_H_
#define GALLERY_LATCH_H_

#include <atomic>
#include <condition_variable>
#include <mutex>

template <bool kFixed>
class Latch {
 public:
  void Open() {
    std::unique_lock lock(mutex_, std::defer_lock);
    if (kFixed) lock.lock();
    open_ = true;
    opened_.notify_all();
  }

  void Wait() {
    std::unique_lock lock(mutex_);
    while (!open_) opened_.wait(lock);
  }

 private:
  std::mutex mutex_;
  std::condition_variable opened_;
  std::atomic<bool> open_ = false;
};

#endif  // GALLERY_LATCH_H_
