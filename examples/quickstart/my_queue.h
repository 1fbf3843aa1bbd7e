// Stands for your own type. It knows nothing of Plumbline.

#ifndef QUICKSTART_MY_QUEUE_H_
#define QUICKSTART_MY_QUEUE_H_

#include <mutex>
#include <optional>
#include <queue>

class MyQueue {
 public:
  void Push(int item) {
    const std::lock_guard lock(mutex_);
    items_.push(item);
  }

  std::optional<int> TryPop() {
    const std::lock_guard lock(mutex_);
    if (items_.empty()) return std::nullopt;
    const int oldest = items_.front();
    items_.pop();
    return oldest;
  }

 private:
  std::mutex mutex_;
  std::queue<int> items_;
};

#endif  // QUICKSTART_MY_QUEUE_H_
