// How the harness learns that the program has instrumented code.

#ifndef PLUMBLINE_STRESS_EXPLORE_ISOLATION_H_
#define PLUMBLINE_STRESS_EXPLORE_ISOLATION_H_

#include "plumbline/stress/target.h"

namespace plumbline::internal {

using Isolator = Target (*)(const Target& target, bool races);

// Set at start-up in a program built with plumbline_instrument; see
// unmodified/proxy.h.
inline constinit Isolator isolate_instrumented_code = nullptr;

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_ISOLATION_H_
