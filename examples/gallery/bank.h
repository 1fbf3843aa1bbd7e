// Two accounts, with a mutex each. The fault is the order of locking: opposite
// transfers can each hold one mutex and wait for the other.

#ifndef GALLERY_BANK_H_
#define GALLERY_BANK_H_

#include <algorithm>
#include <array>
#include <mutex>

template <bool kFixed>
class Bank {
 public:
  // Moves 1 to the other account, and returns what is left.
  int Transfer(int from) {
    const int to = 1 - from;
    const std::lock_guard first(mutexes_[kFixed ? std::min(from, to) : from]);
    const std::lock_guard second(mutexes_[kFixed ? std::max(from, to) : to]);
    ++balances_[to];
    return --balances_[from];
  }

 private:
  std::array<std::mutex, 2> mutexes_;
  std::array<int, 2> balances_{};
};

#endif  // GALLERY_BANK_H_
