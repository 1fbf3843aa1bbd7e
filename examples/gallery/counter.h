// A counter. The fault is a lost update: the load and the store are each
// atomic, but another thread can come between them.

#ifndef GALLERY_COUNTER_H_
#define GALLERY_COUNTER_H_

#include <atomic>

template <bool kFixed>
class Counter {
 public:
  void Increment() {
    if (kFixed) {
      ++count_;
    } else {
      count_ = count_ + 1;
    }
  }

  int Read() const { return count_; }

 private:
  std::atomic<int> count_ = 0;
};

#endif  // GALLERY_COUNTER_H_
