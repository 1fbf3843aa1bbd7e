// Notes which hidden atomic instructions a worker has run.
//
// Each that the survey found is overwritten with a breakpoint, and is put back
// when it is first reached. So code that never runs counts for nothing, and no
// later schedule is any slower.

#ifndef PLUMBLINE_STRESS_RUNTIME_HIDDEN_ATOMICS_H_
#define PLUMBLINE_STRESS_RUNTIME_HIDDEN_ATOMICS_H_

#include <ucontext.h>

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "plumbline/stress/runtime/assembly_survey.h"

namespace plumbline::internal {

class World;

class HiddenAtomics {
 public:
  explicit HiddenAtomics(World& world) : world_(world) {}

  // Once, in a worker. Throws std::system_error if its code cannot be changed.
  void SetBreakpoints();

  // In the handler of SIGTRAP: whether it was one of those. It allocates
  // nothing, since a model may run the instruction too.
  bool Absorb(ucontext_t& context);

  // A load or a store that was found in another way; see plain_assembly.h.
  void Note(std::uintptr_t code);

  // See Host::HiddenAtomicsRun.
  std::vector<std::string> Places(bool with_fences);

 private:
#if defined(__x86_64__)
  using Word = std::uint8_t;
#else
  using Word = std::uint32_t;
#endif

  struct Breakpoint {
    HiddenInstruction instruction;
    Word original;
    bool reached = false;
  };

  bool Overwrite(std::uintptr_t code, Word word) const;

  World& world_;
  std::size_t page_bytes_ = 0;
  std::vector<Breakpoint> breakpoints_;     // By address.
  std::vector<HiddenInstruction> unnamed_;  // That have run.
  std::set<std::string> places_;
  std::set<std::string> places_of_accesses_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_HIDDEN_ATOMICS_H_
