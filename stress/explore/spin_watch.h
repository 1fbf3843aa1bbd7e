// Notices that a thread only keeps reading the same values.
//
// That is evidence of a wait and not proof, since the loop may count its turns.
// So it only tells a scheduler whom to put off; hang.h decides what is stuck.

#ifndef PLUMBLINE_STRESS_EXPLORE_SPIN_WATCH_H_
#define PLUMBLINE_STRESS_EXPLORE_SPIN_WATCH_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "plumbline/core/access.h"

namespace plumbline::internal {

class SpinWatch {
 public:
  // After anything but a read: a write, a coin, a call or a return.
  void Reset() {
    turn_.clear();
    repeats_ = 0;
    limit_ = 2;
  }

  // Brent's cycle detection, over what was read and where in the code.
  void NoteRead(const Access& access, std::uint64_t value) {
    const Read read = {access.address, access.type, value, access.place(),
                       access.size};
    if (!turn_.empty() && read == turn_[repeats_ % turn_.size()]) {
      ++repeats_;
      return;
    }
    if (repeats_ > 0 || turn_.size() == limit_) {
      if (repeats_ == 0) limit_ *= 2;
      turn_.clear();
      repeats_ = 0;
    }
    turn_.push_back(read);
  }

  bool spinning() const {
    return repeats_ > 0 && repeats_ >= (patience - 1) * turn_.size();
  }

  // The turns alike that it takes. A double scan that starts again once
  // makes 3.
  std::size_t patience = 4;

  bool AnyValueChanged() const {
    return std::any_of(turn_.begin(), turn_.end(), [](const Read& read) {
      return read.type->load(read.address, read.size) != read.value;
    });
  }

 private:
  struct Read {
    bool operator==(const Read&) const = default;

    const void* address;
    const CellType* type;
    std::uint64_t value;
    std::uint32_t line;
    std::uint32_t size;
  };

  std::vector<Read> turn_;
  std::size_t repeats_ = 0;
  std::size_t limit_ = 2;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_SPIN_WATCH_H_
