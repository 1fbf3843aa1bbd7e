// A readers' and writers' lock in one word. In the faulty one, a reader sees no
// writer and only then counts itself, by when a writer may have come in.

#ifndef GALLERY_SHARED_LOCK_H_
#define GALLERY_SHARED_LOCK_H_

#include <atomic>

template <bool kFixed>
class SharedLock {
 public:
  void Lock() {
    for (int seen = 0; !word_.compare_exchange_strong(seen, kWriter); seen = 0)
      word_.wait(seen);
  }
  void Unlock() { Leave(kWriter); }

  void LockShared() {
    while (true) {
      int seen = word_;
      if (seen >= kWriter) {
        word_.wait(seen);
      } else if constexpr (kFixed) {
        if (word_.compare_exchange_weak(seen, seen + 1)) return;
      } else {
        ++word_;
        return;
      }
    }
  }
  void UnlockShared() { Leave(1); }

 private:
  static constexpr int kWriter = 1 << 16;  // Below it are the readers.

  void Leave(int share) {
    word_ -= share;
    word_.notify_all();
  }

  std::atomic<int> word_ = 0;
};

#endif  // GALLERY_SHARED_LOCK_H_
