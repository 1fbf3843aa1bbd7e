// A box for one letter. The fault is a relaxed flag: a reader may see it raised
// and not the letter. The letter is atomic, so there is no data race.

#ifndef GALLERY_MAILBOX_H_
#define GALLERY_MAILBOX_H_

#include <atomic>
#include <optional>

template <bool kFixed>
class Mailbox {
 public:
  void Post(int letter) {
    letter_.store(letter, std::memory_order_relaxed);
    posted_.store(
        true, kFixed ? std::memory_order_release : std::memory_order_relaxed);
  }

  std::optional<int> Peek() const {
    if (posted_.load(std::memory_order_acquire))
      return letter_.load(std::memory_order_relaxed);
    return std::nullopt;
  }

 private:
  std::atomic<int> letter_ = 0;
  std::atomic<bool> posted_ = false;
};

#endif  // GALLERY_MAILBOX_H_
