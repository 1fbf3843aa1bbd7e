// Seeded histories for the checkers' tests and benchmarks.

#ifndef PLUMBLINE_CHECKERS_TESTING_SAMPLE_HISTORIES_H_
#define PLUMBLINE_CHECKERS_TESTING_SAMPLE_HISTORIES_H_

#include <cstddef>
#include <string_view>

#include "plumbline/core/base/random.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct Shape {
  std::size_t operations = 8;
  int processes = 3;
  // An interval reaches up to this far on each side of its effect. Effects are
  // 0 or 1 apart, so small values give many equal stamps.
  Stamp reach = 3;
  double pending = 0;  // The share of calls that never return.
  double wrong = 0;    // The share of results that are made up.
  int keys = 0;        // For registers: if any, the first argument.
};

// Well-formed, and linearizable if nothing is `wrong`.
History SampleTasHistory(const Shape& shape, Random& random);
History SampleRegisterHistory(const Shape& shape, Random& random);

// For a model that has a monitor, with distinct values. A wrong result is that
// of another item, so that it takes the order of calls to tell.
History SampleHistory(std::string_view model, const Shape& shape,
                      Random& random);

// A run of the oracle (brute_force.h) under `header`, on two keys if the model
// has keys. Values repeat, and may be null. A wrong call acts on an earlier
// state.
History SampleOfOracle(const Value::Object& header, const Shape& shape,
                       Random& random);

// A run of the oracle on a queue, a stack, a priority queue, a register or one
// key of a kv, with so many different `values`, or with 0 distinct ones. A
// wrong call acts on a recent state.
History SampleWithValues(const Value::Object& header, const Shape& shape,
                         int values, Random& random);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TESTING_SAMPLE_HISTORIES_H_
