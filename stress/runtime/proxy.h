// Lets Explore drive instrumented code as it drives any target.
//
// Each schedule runs in a forked process of its own (simulation.h). So it
// starts from the same globals, a crash or a deadlock costs nothing, and none
// of the scheduler runs among the instrumented code. Here, each thread has a
// stand-in that repeats its calls and accesses, and lets it go on when the
// stand-in is chosen.

#ifndef PLUMBLINE_STRESS_RUNTIME_PROXY_H_
#define PLUMBLINE_STRESS_RUNTIME_PROXY_H_

#include "plumbline/stress/target.h"

namespace plumbline::internal {

// With `races`, a data race is a violation.
Target Isolate(const Target& target, bool races);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_PROXY_H_
