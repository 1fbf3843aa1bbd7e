// Broken on purpose: the counter with one scan instead of two. A read can miss
// one change and see a later one, and return a value that never was.

#ifndef PLUMBLINE_OBJECTS_BROKEN_COUNTER_SINGLE_SCAN_H_
#define PLUMBLINE_OBJECTS_BROKEN_COUNTER_SINGLE_SCAN_H_

#include "plumbline/objects/consensus/counter.h"

namespace plumbline::internal {

class CounterSingleScan : public Counter {
 public:
  using Counter::Counter;

  std::int64_t Read() const { return Sum(Collect()); }
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_COUNTER_SINGLE_SCAN_H_
