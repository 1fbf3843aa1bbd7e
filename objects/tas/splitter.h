// Moir and Anderson's splitter, from Lamport's fast mutex. Of k processes that
// enter, at most one stops, at most k - 1 go left and at most k - 1 go right;
// so one that is alone stops.

#ifndef PLUMBLINE_OBJECTS_TAS_SPLITTER_H_
#define PLUMBLINE_OBJECTS_TAS_SPLITTER_H_

#include <cstdint>

#include "plumbline/core/registers.h"

namespace plumbline::internal {

enum class Direction : std::uint8_t { kStop, kLeft, kRight };

class Splitter {
 public:
  Direction Split(int process) {
    last_.Write(process);
    if (closed_.Read()) return Direction::kLeft;
    closed_.Write(true);
    return last_.Read() == process ? Direction::kStop : Direction::kRight;
  }

  // Everyone writes `last_` before reading it, so it needs no wash.
  void Wash() { closed_.Write(false); }

 private:
  Register<int, "last"> last_;
  Register<bool, "closed"> closed_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_TAS_SPLITTER_H_
