// Finds the atomic instructions in instrumented code. The compiler turns those
// that it knows of into calls of the runtime, so any that is left is hidden
// from it, as a rule in inline assembly.

#ifndef PLUMBLINE_STRESS_RUNTIME_ASSEMBLY_SURVEY_H_
#define PLUMBLINE_STRESS_RUNTIME_ASSEMBLY_SURVEY_H_

#include <cstdint>
#include <span>

#include "plumbline/stress/runtime/atomic_instruction.h"

namespace plumbline::internal {

class Symbols;
struct Module;

struct HiddenInstruction {
  std::uintptr_t address;
  Atomicity atomicity;
  // Clang leaves an atomic load in the code, unused, after the call that stands
  // for it. This is in the place of one, and has its form.
  bool may_be_left_over = false;
};

// Reads the modules that are loaded now, unless it has already. Call it before
// workers are forked, which then need not.
void SurveyAssembly();

// Of the latest survey, by address. It lasts for good.
std::span<const HiddenInstruction> SurveyedAssembly();

// Whether the compiler was asked to instrument the code at that address.
bool IsInInstrumentedCode(std::uintptr_t code, const Module& module,
                          Symbols& symbols);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ASSEMBLY_SURVEY_H_
