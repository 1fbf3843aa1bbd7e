// A queue of one item, whose calls wait. It has two classic faults.

#ifndef GALLERY_CHANNEL_H_
#define GALLERY_CHANNEL_H_

#include <condition_variable>
#include <cstdint>
#include <mutex>

enum class ChannelFault : std::uint8_t {
  kNone,
  // Pushes and pops wait on one condition, so it may wake the wrong kind.
  kNotifyOne,
  // Another pop may take the item before the one that was woken runs.
  kIfForWhile,
};

template <ChannelFault kFault>
class Channel {
 public:
  void Push(int item) {
    std::unique_lock lock(mutex_);
    while (full_) changed_.wait(lock);
    item_ = item;
    Become(true);
  }

  int Pop() {
    std::unique_lock lock(mutex_);
    if constexpr (kFault == ChannelFault::kIfForWhile) {
      if (!full_) changed_.wait(lock);
    } else {
      while (!full_) changed_.wait(lock);
    }
    Become(false);
    return item_;
  }

 private:
  void Become(bool full) {
    full_ = full;
    if constexpr (kFault == ChannelFault::kNotifyOne) {
      changed_.notify_one();
    } else {
      changed_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  bool full_ = false;
  int item_ = 0;
};

#endif  // GALLERY_CHANNEL_H_
