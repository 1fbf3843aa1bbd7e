// The types of variables and of allocations, from DWARF.

#ifndef PLUMBLINE_STRESS_RUNTIME_DEBUG_TYPES_H_
#define PLUMBLINE_STRESS_RUNTIME_DEBUG_TYPES_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "plumbline/stress/runtime/layout.h"

namespace plumbline::internal {

class DebugFile;
class Symbols;

// Layouts last as long as this does.
class DebugTypes {
 public:
  // A global or static, or a piece that the compiler has split off one.
  struct Variable {
    std::string name;
    std::uintptr_t start = 0;
    std::size_t size = 0;
    const Layout* type = nullptr;  // Null if it has only a symbol.
    std::size_t offset = 0;        // Of `start`, in the type.
  };

  // A variable in a frame, during one call that the frame makes.
  struct Slot {
    std::string name;         // Empty for a library's.
    const Layout* type;       // It has a size.
    const void* declaration;  // The same during other calls.
    std::optional<int> base;  // A register, or else the frame's CFA.
    std::int64_t offset;
    bool initialised;  // As far as lines tell.
  };

  // What a call of the allocator is for.
  struct Made {
    const Layout* type = nullptr;  // Null if it is not known.
    bool may_be_many = false;
  };

  explicit DebugTypes(Symbols& symbols);
  ~DebugTypes();

  std::optional<Variable> VariableAt(std::uintptr_t address);
  // Those of the first unit that has the one at `address`.
  std::vector<Variable> VariablesBeside(std::uintptr_t address);
  // One of the program's, by its offset among the thread_locals. Its `start` is
  // such an offset too.
  std::optional<Variable> ThreadLocalAt(std::size_t offset);

  // Without those that are yet to be declared, whose bytes may be another's.
  // Lines tell that, but not in a macro's argument, to which GCC gives just
  // one.
  const std::vector<Slot>& SlotsAt(std::uintptr_t return_address);

  // It knows an allocator's `allocate`, make_unique, and a line that declares a
  // pointer to a class of this size.
  Made MadeAt(std::uintptr_t return_address, std::size_t size);

 private:
  class Reader;

  // Null if the address is in no file.
  Reader* ReaderFor(std::uintptr_t address);

  Symbols& symbols_;
  std::map<const DebugFile*, std::unique_ptr<Reader>> readers_;
  std::map<std::pair<std::uintptr_t, std::size_t>, Made> made_;
  std::map<std::uintptr_t, std::vector<Slot>> slots_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_DEBUG_TYPES_H_
