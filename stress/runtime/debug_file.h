// Indexes of a program's or library's symbols and DWARF, over elfutils' libdw.

#ifndef PLUMBLINE_STRESS_RUNTIME_DEBUG_FILE_H_
#define PLUMBLINE_STRESS_RUNTIME_DEBUG_FILE_H_

#include <elfutils/libdwfl.h>

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/runtime/modules.h"
#include "plumbline/stress/runtime/symbols.h"

namespace plumbline::internal {

// By DWARF's numbers. Calls preserve the frame pointer, and the base pointer of
// a frame that is realigned.
#if defined(__x86_64__)
inline constexpr int kStackRegister = 7;
inline constexpr std::array kFrameRegisters = {6, 3};
#else
inline constexpr int kStackRegister = 31;
inline constexpr std::array kFrameRegisters = {29, 19};
#endif

// The debug information of one translation unit. libdw would search all of it
// for each question, so the first makes an index. Addresses are the file's own.
class DebugUnit {
 public:
  // A variable that is not on a stack, or a piece that the compiler has split
  // off one.
  struct Static {
    Dwarf_Die die;
    Dwarf_Addr address = 0;  // For a thread_local, its offset among those.
    bool of_a_thread = false;
    std::size_t offset = 0;  // Of a piece, in the variable.
    std::size_t size = 0;    // Of a piece.
  };

  // A variable that has one place in its frame for all its life.
  struct Automatic {
    Dwarf_Die die;
    std::size_t depth;        // Of its function, in FramesAt.
    std::optional<int> base;  // A register, or else the frame's CFA.
    std::int64_t offset;
    bool is_inlined;
    bool is_up_to_date = true;  // Or else its value may be elsewhere.
  };

  explicit DebugUnit(Dwarf_Die die) : die_(die) {}

  std::vector<SourceFrame> FramesAt(Dwarf_Addr address);
  // The innermost, which may be inlined.
  std::optional<Dwarf_Die> FunctionAt(Dwarf_Addr address);
  const std::vector<Static>& Statics();
  // The variables that it names but gives no place, as on AArch64 it does with
  // every thread_local.
  const std::vector<Dwarf_Die>& Unplaced();
  // Those in scope there, be they declared further on. Outermost first.
  std::vector<Automatic> AutomaticsAt(Dwarf_Addr address);

  // Of a class or function of this unit: "std::__detail::".
  std::string ScopeOf(Dwarf_Die die);
  std::optional<Dwarf_Die> FindClass(std::string_view scope,
                                     std::string_view name);

  bool IsInstrumented(Dwarf_Addr bias);
  bool Holds(const Dwarf_Die& die) const { return die.cu == die_.cu; }

 private:
  struct Code {
    Dwarf_Addr start;
    Dwarf_Addr end;
    Dwarf_Die die;
  };
  struct Scope {
    const char* name;
    std::size_t outer;
  };

  void Index();
  void Index(Dwarf_Die& parent, std::size_t scope);
  void IndexVariable(Dwarf_Die& die);
  std::string FileName(Dwarf_Word number);

  Dwarf_Die die_;
  std::vector<Code> code_;  // Each after those that it is inlined in.
  std::vector<Scope> scopes_;
  absl::flat_hash_map<const void*, std::size_t>
      scope_of_;                    // By Dwarf_Die::addr.
  std::vector<Dwarf_Die> classes_;  // Those that it defines.
  std::vector<Static> statics_;
  std::vector<Dwarf_Die> unplaced_;
  std::optional<bool> instrumented_;
};

class DebugFile {
 public:
  struct Symbol {
    const char* name = nullptr;
    std::uintptr_t start = 0;
    std::uintptr_t end = 0;
  };

  // It reads only the file itself, and so asks no server for debug information.
  explicit DebugFile(const Module& module);

  DebugUnit* UnitAt(std::uintptr_t address);
  DebugUnit& UnitOf(Dwarf_Die die);
  const std::vector<DebugUnit*>& InstrumentedUnits();
  Symbol SymbolAt(std::uintptr_t address) const;
  // Its start and end are offsets among the thread_locals too.
  Symbol ThreadLocalAt(std::size_t offset) const;

  Dwarf_Addr bias = 0;
  absl::flat_hash_map<std::uintptr_t, bool> instrumented;  // Of functions.

 private:
  struct Range {
    Dwarf_Addr start;
    Dwarf_Addr end;
    std::size_t unit;
  };

  const bool is_program_;
  std::unique_ptr<Dwfl, decltype(&dwfl_end)> session_{nullptr, &dwfl_end};
  Dwfl_Module* module_ = nullptr;
  std::vector<Symbol> symbols_;
  std::vector<Symbol> thread_locals_;
  std::deque<DebugUnit> units_;  // Their addresses last.
  std::optional<std::vector<DebugUnit*>> instrumented_units_;
  std::vector<Range> ranges_;
};

// An attribute's value, or 0.
Dwarf_Word NumberIn(Dwarf_Die& die, unsigned name);

std::string Demangled(const char* symbol);

// Whether the machine code calls the runtime, as all that is instrumented does.
bool CallsTheSanitizer(std::uintptr_t start, std::uintptr_t end);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_DEBUG_FILE_H_
