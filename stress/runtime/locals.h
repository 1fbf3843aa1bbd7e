// Finds the user's variables on the running thread's stack, by unwinding it.

#ifndef PLUMBLINE_STRESS_RUNTIME_LOCALS_H_
#define PLUMBLINE_STRESS_RUNTIME_LOCALS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "plumbline/stress/runtime/debug_types.h"

namespace plumbline::internal {

struct Local {
  std::uintptr_t start;
  const DebugTypes::Slot* slot;
};

// Outermost first. No two overlap: where the debug information gives a byte to
// several, all those are left out.
std::vector<Local> LocalsOnThisStack(DebugTypes& types,
                                     std::span<const char> stack);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_LOCALS_H_
