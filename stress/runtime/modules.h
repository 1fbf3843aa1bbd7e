// The program and its shared libraries, and which of them the runtime can see
// into.

#ifndef PLUMBLINE_STRESS_RUNTIME_MODULES_H_
#define PLUMBLINE_STRESS_RUNTIME_MODULES_H_

#include <ucontext.h>

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace plumbline::internal {

struct Module {
  enum class Kind : std::uint8_t {
    kProgram,
    kInstrumented,
    kSystem,  // The C and C++ libraries, whose synchronising functions are
              // modelled.
    kPrecompiled,
  };

  bool instrumented() const {
    return kind == Kind::kProgram || kind == Kind::kInstrumented;
  }

  Kind kind = Kind::kPrecompiled;
  std::string name;  // "libc.so.6".
  std::string path;
  std::uintptr_t bias = 0;
  std::uintptr_t start = 0;
  std::uintptr_t end = 0;
  std::span<char> lazy_bindings;
};

class Modules {
 public:
  // Those that are loaded now.
  Modules();

  const std::vector<Module>& all() const { return modules_; }
  const Module* Of(std::uintptr_t address) const;
  bool IsOfTheCLibrary(std::uintptr_t address) const {
    return address - c_library_->start < c_library_->end - c_library_->start;
  }

  // Unwinds the calling stack past the return address `from`, or for 0 past the
  // runtime, to the first in instrumented code. It gives `from` if there is
  // none.
  std::uintptr_t FirstInstrumentedCaller(std::uintptr_t from) const;

  // In a signal's handler: a return address on the line that is to blame.
  std::uintptr_t LineOfSignal(const ucontext_t& context) const;

 private:
  std::vector<Module> modules_;  // The program first.
  const Module* c_library_;
};

std::uintptr_t InstructionOf(const ucontext_t& context);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_MODULES_H_
