#include "plumbline/stress/runtime/symbols.h"

#include <cxxabi.h>
#include <dwarf.h>
#include <elfutils/libdwfl.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

bool HasAny(std::string_view text,
            std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [text](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

std::string Demangled(const char* symbol) {
  if (symbol == nullptr) return "";
  const std::unique_ptr<char, decltype(&std::free)> name(
      std::string_view(symbol).starts_with("_Z")
          ? abi::__cxa_demangle(symbol, nullptr, nullptr, nullptr)
          : nullptr,
      &std::free);
  return name != nullptr ? name.get() : symbol;
}

// Calls `visit(start, end)`, but not for a function that the linker has
// dropped.
template <typename Visit>
void ForEachRange(Dwarf_Die& die, const Visit& visit) {
  Dwarf_Addr base = 0;
  Dwarf_Addr start = 0;
  Dwarf_Addr end = 0;
  for (std::ptrdiff_t at = 0;
       (at = dwarf_ranges(&die, at, &base, &start, &end)) > 0;) {
    if (start > 1) visit(start, end);
  }
}

Dwarf_Word NumberIn(Dwarf_Die& die, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(&die, name, &attribute), &number);
  return number;
}

// Whether the machine code calls the runtime, as all that is instrumented does.
bool CallsTheSanitizer(std::uintptr_t start, std::uintptr_t end) {
  const std::uintptr_t entry = AddressOfFunctionEntry();
#if defined(__x86_64__)
  for (std::uintptr_t at = start; at + 5 <= end; ++at) {
    std::int32_t distance = 0;
    std::memcpy(&distance, PointerTo(at + 1), sizeof(distance));
    if (*PointerTo<std::uint8_t>(at) == 0xe8 && at + 5 + distance == entry)
      return true;
  }
#else
  for (std::uintptr_t at = start; at + 4 <= end; at += 4) {
    if (*PointerTo<std::uint32_t>(at) ==
        (0x94000000 | ((entry - at) / 4 & 0x3ffffff)))
      return true;
  }
#endif
  return false;
}

}  // namespace

// The debug information of one translation unit. libdw would search all of it
// for each address, so this makes an index.
class Symbols::Unit {
 public:
  explicit Unit(Dwarf_Die die) : die_(die) {}

  std::vector<SourceFrame> FramesAt(Dwarf_Addr address) {
    if (scopes_.empty()) {
      scopes_.push_back({"", 0});
      Index(die_, 0);
    }
    SourceFrame frame;
    if (Dwarf_Line* line = dwarf_getsrc_die(&die_, address)) {
      if (const char* file = dwarf_linesrc(line, nullptr, nullptr))
        frame.file = file;
      dwarf_lineno(line, &frame.line);
    }
    std::vector<SourceFrame> frames;
    for (std::size_t i = code_.size(); i-- > 0;) {
      Code& code = code_[i];
      if (address < code.start || address >= code.end) continue;
      AddNames(code.die, frame);
      frames.push_back(std::move(frame));
      if (dwarf_tag(&code.die) == DW_TAG_subprogram) return frames;
      frame = {.file = FileName(NumberIn(code.die, DW_AT_call_file)),
               .line = static_cast<int>(NumberIn(code.die, DW_AT_call_line))};
    }
    frames.push_back(std::move(frame));
    return frames;
  }

  bool IsInstrumented(Dwarf_Addr bias) {
    if (!instrumented_.has_value()) {
      instrumented_ = false;
      ForEachRange(die_, [&](Dwarf_Addr start, Dwarf_Addr end) {
        instrumented_ =
            *instrumented_ || CallsTheSanitizer(start + bias, end + bias);
      });
    }
    return *instrumented_;
  }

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

  // NOLINTNEXTLINE(misc-no-recursion)
  void Index(Dwarf_Die& parent, std::size_t scope) {
    Dwarf_Die die;
    for (int end = dwarf_child(&parent, &die); end == 0;
         end = dwarf_siblingof(&die, &die)) {
      const int tag = dwarf_tag(&die);
      if (tag == DW_TAG_subprogram) scope_of_[dwarf_dieoffset(&die)] = scope;
      if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine)
        ForEachRange(die, [&](Dwarf_Addr start, Dwarf_Addr stop) {
          code_.push_back({start, stop, die});
        });
      if (dwarf_haschildren(&die) <= 0) continue;
      if (tag == DW_TAG_lexical_block || tag == DW_TAG_inlined_subroutine) {
        Index(die, scope);
      } else if (tag == DW_TAG_namespace || tag == DW_TAG_class_type ||
                 tag == DW_TAG_structure_type || tag == DW_TAG_union_type ||
                 tag == DW_TAG_subprogram) {
        scopes_.push_back({dwarf_diename(&die), scope});
        Index(die, scopes_.size() - 1);
      }
    }
  }

  void AddNames(Dwarf_Die die, SourceFrame& frame) const {
    Dwarf_Attribute attribute;
    frame.signature = Demangled(dwarf_formstring(
        dwarf_attr_integrate(&die, DW_AT_linkage_name, &attribute)));
    if (const char* name = dwarf_diename(&die)) frame.function = name;
    // To its declaration, which is in its class or namespace.
    for (int left = 8; left > 0; --left) {
      if (dwarf_attr(&die, DW_AT_abstract_origin, &attribute) == nullptr &&
          dwarf_attr(&die, DW_AT_specification, &attribute) == nullptr)
        break;
      dwarf_formref_die(&attribute, &die);
    }
    const auto found = scope_of_.find(dwarf_dieoffset(&die));
    for (std::size_t scope = found != scope_of_.end() ? found->second : 0;
         scope != 0; scope = scopes_[scope].outer) {
      const char* name = scopes_[scope].name;
      frame.function =
          Concat(name != nullptr ? name : "(anonymous)", "::", frame.function);
    }
  }

  std::string FileName(Dwarf_Word number) {
    Dwarf_Files* files = nullptr;
    const char* name = dwarf_getsrcfiles(&die_, &files, nullptr) == 0
                           ? dwarf_filesrc(files, number, nullptr, nullptr)
                           : nullptr;
    return name != nullptr ? name : "";
  }

  Dwarf_Die die_;
  std::vector<Code> code_;  // Each after those that it is inlined in.
  std::vector<Scope> scopes_;
  absl::flat_hash_map<Dwarf_Off, std::size_t> scope_of_;
  std::optional<bool> instrumented_;
};

class Symbols::File {
 public:
  struct Symbol {
    const char* name = nullptr;
    std::uintptr_t start = 0;
    std::uintptr_t end = 0;
  };

  // It reads only the file itself, and so asks no server for debug information.
  explicit File(const Module& module) {
    static constexpr Dwfl_Callbacks kCallbacks = {
        .find_debuginfo = [](Dwfl_Module*, void**, const char*, Dwarf_Addr,
                             const char*, const char*, GElf_Word,
                             char**) { return -1; }};
    session_.reset(dwfl_begin(&kCallbacks));
    if (session_ == nullptr) return;
    module_ = dwfl_report_elf(session_.get(), module.name.c_str(),
                              module.path.c_str(), -1, module.bias, true);
    dwfl_report_end(session_.get(), nullptr, nullptr);
    if (module_ == nullptr) return;
    for (int i = 0, count = dwfl_module_getsymtab(module_); i < count; ++i) {
      GElf_Sym symbol;
      GElf_Addr start = 0;
      const char* name = dwfl_module_getsym_info(module_, i, &symbol, &start,
                                                 nullptr, nullptr, nullptr);
      if (name != nullptr && symbol.st_size > 0 &&
          GELF_ST_TYPE(symbol.st_info) != STT_TLS)
        symbols_.push_back({name, start, start + symbol.st_size});
    }
    std::ranges::sort(symbols_, {}, &Symbol::start);
    // Not by .debug_aranges, which Clang leaves out.
    for (Dwarf_Die* unit = nullptr;
         (unit = dwfl_module_nextcu(module_, unit, &bias)) != nullptr;) {
      units_.emplace_back(*unit);
      ForEachRange(*unit, [&](Dwarf_Addr start, Dwarf_Addr end) {
        ranges_.push_back({start, end, units_.size() - 1});
      });
    }
  }

  Unit* UnitAt(std::uintptr_t address) {
    for (const Range& range : ranges_) {
      if (address - bias >= range.start && address - bias < range.end)
        return &units_[range.unit];
    }
    return nullptr;
  }

  Symbol SymbolAt(std::uintptr_t address) const {
    const auto after =
        std::ranges::upper_bound(symbols_, address, {}, &Symbol::start);
    return after != symbols_.begin() && address < after[-1].end ? after[-1]
                                                                : Symbol();
  }

  Dwarf_Addr bias = 0;
  absl::flat_hash_map<std::uintptr_t, bool> instrumented;  // Of functions.

 private:
  struct Range {
    Dwarf_Addr start;
    Dwarf_Addr end;
    std::size_t unit;
  };

  std::unique_ptr<Dwfl, decltype(&dwfl_end)> session_{nullptr, &dwfl_end};
  Dwfl_Module* module_ = nullptr;
  std::vector<Symbol> symbols_;
  std::vector<Unit> units_;
  std::vector<Range> ranges_;
};

Symbols::Symbols(const Modules& modules, std::atomic<bool>& is_under_test)
    : modules_(modules), under_test_(is_under_test) {}
Symbols::~Symbols() = default;

Symbols::File* Symbols::FileOf(std::uintptr_t address) {
  const Module* module = modules_.Of(address);
  if (module == nullptr) return nullptr;
  std::unique_ptr<File>& file = files_[module];
  if (file == nullptr) {
    const bool was_under_test = under_test_.exchange(false);
    file = std::make_unique<File>(*module);
    under_test_ = was_under_test;
  }
  return file.get();
}

const std::vector<SourceFrame>& Symbols::FramesAt(
    std::uintptr_t return_address) {
  std::vector<SourceFrame>& frames = frames_[return_address];
  const std::uintptr_t call = return_address - 1;
  File* file = frames.empty() ? FileOf(call) : nullptr;
  if (file == nullptr) return frames;
  const bool was_under_test = under_test_.exchange(false);
  Unit* unit = file->UnitAt(call);
  frames = unit != nullptr ? unit->FramesAt(call - file->bias)
                           : std::vector<SourceFrame>(1);
  under_test_ = was_under_test;
  if (frames.back().signature.empty())
    frames.back().signature = Demangled(file->SymbolAt(call).name);
  for (SourceFrame& frame : frames) frame.module = modules_.Of(call)->path;
  return frames;
}

bool IsLibraryFile(std::string_view path) {
  return HasAny(
      path, {"/c++/", "/lib/gcc/", "/lib/clang/", "-linux-gnu/bits/",
             "/boost/atomic/", "/absl/synchronization/", "/include/plumbline/",
             "/plumbline/stress/subject", "/plumbline/stress/worker.h",
             "/plumbline/core/", "/plumbline/checkers/"});
}

std::string Symbols::UsersLine(std::span<const std::uintptr_t> stack) {
  for (const std::uintptr_t address : stack) {
    if (IsInAnEntry(address)) continue;
    for (const SourceFrame& frame : FramesAt(address)) {
      if (frame.line > 0 && !IsLibraryFile(frame.file))
        return Concat(frame.file.substr(frame.file.rfind('/') + 1), ":",
                      frame.line);
    }
  }
  return "";
}

std::string Symbols::VariableAt(std::uintptr_t address) {
  const File* file = FileOf(address);
  return file != nullptr ? Demangled(file->SymbolAt(address).name) : "";
}

std::optional<std::string> Symbols::UnseenCodeAt(std::uintptr_t code) {
  const Module* module = modules_.Of(code);
  if (module == nullptr) return std::nullopt;
  if (module->kind == Module::Kind::kPrecompiled) return module->name;
  if (module->kind != Module::Kind::kProgram || IsInAnEntry(code))
    return std::nullopt;
  // A static library's, or the program's own.
  File& file = *FileOf(code);
  const File::Symbol symbol = file.SymbolAt(code);
  if (symbol.name == nullptr || IsOfTheHarness(code)) return std::nullopt;
  const auto [known, added] = file.instrumented.try_emplace(symbol.start);
  if (added) {
    // A function that touches no memory has no call, but its neighbours do.
    Unit* unit = CallsTheSanitizer(symbol.start, symbol.end)
                     ? nullptr
                     : file.UnitAt(code);
    known->second = unit != nullptr
                        ? unit->IsInstrumented(file.bias)
                        : CallsTheSanitizer(symbol.start, symbol.end);
  }
  return known->second ? std::nullopt : std::optional(Demangled(symbol.name));
}

bool Symbols::IsOfTheHarness(std::uintptr_t code) {
  const File* file = FileOf(code);
  const char* symbol = file != nullptr ? file->SymbolAt(code).name : nullptr;
  if (symbol == nullptr || IsInAnEntry(code)) return true;
  // By the outermost namespace in its mangled name.
  std::string_view name = symbol;
  if (!name.starts_with("_Z"))
    return name.ends_with("_fcontext") || name.starts_with("__");
  name.remove_prefix(name.find_first_not_of("_ZNKLRO"));
  if (name.starts_with("Th"))
    name.remove_prefix(std::min(name.find('N') + 1, name.size()));
  const bool allocates =
      name.starts_with('n') || name.starts_with('d');  // Operators.
  return allocates || name.starts_with('S') || name.starts_with("9plumbline") ||
         name.starts_with("9__gnu_cxx") || name.starts_with("7testing") ||
         HasAny(name, {"19functional_internal"});
}

}  // namespace plumbline::internal
