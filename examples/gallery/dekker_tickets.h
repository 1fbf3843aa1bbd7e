// Tickets for two threads, behind Dekker's flags. A thread that meets the other
// gets none. The fault is release and acquire where only seq_cst will do: each
// may miss the other's flag, and both go in.

#ifndef GALLERY_DEKKER_TICKETS_H_
#define GALLERY_DEKKER_TICKETS_H_

#include <array>
#include <atomic>
#include <optional>

template <bool kFixed>
class DekkerTickets {
 public:
  // `side` is 0 for one thread and 1 for the other.
  std::optional<int> TryTake(int side) {
    std::optional<int> ticket;
    entering_[side].store(true, kStore);
    if (!entering_[1 - side].load(kLoad)) ticket = next_++;
    entering_[side].store(false, std::memory_order_release);
    return ticket;
  }

 private:
  static constexpr std::memory_order kStore =
      kFixed ? std::memory_order_seq_cst : std::memory_order_release;
  static constexpr std::memory_order kLoad =
      kFixed ? std::memory_order_seq_cst : std::memory_order_acquire;

  std::array<std::atomic<bool>, 2> entering_{};
  int next_ = 0;
};

#endif  // GALLERY_DEKKER_TICKETS_H_
