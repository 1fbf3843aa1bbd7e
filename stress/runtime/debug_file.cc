#include "plumbline/stress/runtime/debug_file.h"

#include <cxxabi.h>
#include <dwarf.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <ranges>
#include <span>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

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

// Of an expression that gives only a fixed address.
std::optional<DebugUnit::Static> StaticAt(Dwarf_Attribute& location,
                                          std::span<Dwarf_Op> ops) {
  DebugUnit::Static found = {};
  if (ops.size() == 2 && (ops[1].atom == DW_OP_form_tls_address ||
                          ops[1].atom == DW_OP_GNU_push_tls_address)) {
    found.of_a_thread = true;
    found.address = ops[0].number;
    if (ops[0].atom == DW_OP_const8u || ops[0].atom == DW_OP_const4u)
      return found;
  }
  if (ops.size() != 1) return std::nullopt;
  Dwarf_Attribute indexed;
  if (ops[0].atom == DW_OP_addr) {
    found.address = ops[0].number;
  } else if (ops[0].atom == DW_OP_addrx &&
             dwarf_getlocation_attr(&location, ops.data(), &indexed) == 0) {
    dwarf_formaddr(&indexed, &found.address);
  }
  // The linker may have dropped it.
  return found.address > 1 ? std::optional(found) : std::nullopt;
}

// Null unless the attribute is one operation, which holds wherever the code is.
const Dwarf_Op* OnlyOperationIn(Dwarf_Die& die, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Block bytes;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  return dwarf_formblock(dwarf_attr(&die, name, &attribute), &bytes) == 0 &&
                 dwarf_getlocation(&attribute, &ops, &count) == 0 && count == 1
             ? ops
             : nullptr;
}

// Optimising Clang lists a variable's values, and names its place in the frame
// only here and there. Null unless the list covers `address` and has one place.
const Dwarf_Op* HomeInList(DebugUnit::Automatic& variable, int frame_register,
                           Dwarf_Addr address) {
  Dwarf_Attribute list;
  if (dwarf_attr(&variable.die, DW_AT_location, &list) == nullptr)
    return nullptr;
  const auto same = [](const Dwarf_Op& one, const Dwarf_Op& other) {
    return one.atom == other.atom && one.number == other.number;
  };
  const Dwarf_Op* home = nullptr;
  std::span<const Dwarf_Op> here;
  Dwarf_Addr base = 0;
  Dwarf_Addr start = 0;
  Dwarf_Addr end = 0;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  for (std::ptrdiff_t at = 0;
       (at = dwarf_getlocations(&list, at, &base, &start, &end, &ops, &count)) >
       0;) {
    if (address >= start && address < end) here = {ops, count};
    if (count != 1 || (ops->atom != DW_OP_breg0 + frame_register &&
                       ops->atom != DW_OP_breg0 + kStackRegister))
      continue;
    if (home != nullptr && !same(*home, *ops)) return nullptr;
    home = ops;
  }
  if (home == nullptr || here.empty()) return nullptr;
  variable.is_up_to_date = same(here[0], *home);
  return home;
}

// Sets its base and offset. Returns false if it has no such place.
bool PlaceInFrame(Dwarf_Die& function, Dwarf_Addr address,
                  DebugUnit::Automatic& variable) {
  const Dwarf_Op* base = OnlyOperationIn(function, DW_AT_frame_base);
  if (base == nullptr) return false;
  const Dwarf_Op* place = OnlyOperationIn(variable.die, DW_AT_location);
  if (base->atom >= DW_OP_reg0 && base->atom <= DW_OP_reg31) {
    const int frame_register = base->atom - DW_OP_reg0;
    variable.base = frame_register;
    if (place == nullptr) place = HomeInList(variable, frame_register, address);
  } else if (base->atom != DW_OP_call_frame_cfa) {
    return false;
  }
  if (place == nullptr) return false;
  variable.offset = static_cast<std::int64_t>(place->number);
  if (place->atom < DW_OP_breg0 || place->atom > DW_OP_breg31)
    return place->atom == DW_OP_fbreg;
  variable.base = place->atom - DW_OP_breg0;
  return true;
}

// Those of `scope` and of its blocks around `address`.
// NOLINTNEXTLINE(misc-no-recursion)
void AddVariablesInScope(Dwarf_Die& scope, Dwarf_Addr address,
                         std::vector<Dwarf_Die>& variables) {
  Dwarf_Die die;
  for (int end = dwarf_child(&scope, &die); end == 0;
       end = dwarf_siblingof(&die, &die)) {
    const int tag = dwarf_tag(&die);
    if (tag == DW_TAG_variable || tag == DW_TAG_formal_parameter)
      variables.push_back(die);
    if (tag == DW_TAG_lexical_block && dwarf_haspc(&die, address) > 0)
      AddVariablesInScope(die, address, variables);
  }
}

}  // namespace

std::string Demangled(const char* symbol) {
  if (symbol == nullptr) return "";
  const std::unique_ptr<char, decltype(&std::free)> name(
      std::string_view(symbol).starts_with("_Z")
          ? abi::__cxa_demangle(symbol, nullptr, nullptr, nullptr)
          : nullptr,
      &std::free);
  return name != nullptr ? name.get() : symbol;
}

Dwarf_Word NumberIn(Dwarf_Die& die, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(&die, name, &attribute), &number);
  return number;
}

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

std::vector<SourceFrame> DebugUnit::FramesAt(Dwarf_Addr address) {
  Index();
  Dwarf_Attribute attribute;
  const char* folder =
      dwarf_formstring(dwarf_attr(&die_, DW_AT_comp_dir, &attribute));
  if (folder == nullptr) folder = "";
  SourceFrame frame = {.folder = folder};
  if (Dwarf_Line* line = dwarf_getsrc_die(&die_, address)) {
    if (const char* file = dwarf_linesrc(line, nullptr, nullptr))
      frame.file = file;
    dwarf_lineno(line, &frame.line);
  }
  std::vector<SourceFrame> frames;
  for (Code& code : std::views::reverse(code_)) {
    if (address < code.start || address >= code.end) continue;
    frame.signature = Demangled(dwarf_formstring(
        dwarf_attr_integrate(&code.die, DW_AT_linkage_name, &attribute)));
    const char* name = dwarf_diename(&code.die);
    frame.function = ScopeOf(code.die) + (name != nullptr ? name : "");
    frames.push_back(std::move(frame));
    if (dwarf_tag(&code.die) == DW_TAG_subprogram) return frames;
    frame = {.file = FileName(NumberIn(code.die, DW_AT_call_file)),
             .line = static_cast<int>(NumberIn(code.die, DW_AT_call_line)),
             .folder = folder};
  }
  frames.push_back(std::move(frame));
  return frames;
}

std::optional<Dwarf_Die> DebugUnit::FunctionAt(Dwarf_Addr address) {
  Index();
  for (const Code& code : std::views::reverse(code_)) {
    if (address >= code.start && address < code.end) return code.die;
  }
  return std::nullopt;
}

const std::vector<DebugUnit::Static>& DebugUnit::Statics() {
  Index();
  return statics_;
}

const std::vector<Dwarf_Die>& DebugUnit::Unplaced() {
  Index();
  return unplaced_;
}

std::vector<DebugUnit::Automatic> DebugUnit::AutomaticsAt(Dwarf_Addr address) {
  Index();
  std::vector<Dwarf_Die> functions;
  for (Code& code : std::views::reverse(code_)) {
    if (address < code.start || address >= code.end) continue;
    functions.push_back(code.die);
    if (dwarf_tag(&code.die) == DW_TAG_subprogram) break;
  }
  std::vector<Automatic> automatics;
  for (std::size_t depth = functions.size(); depth-- > 0;) {
    std::vector<Dwarf_Die> variables;
    AddVariablesInScope(functions[depth], address, variables);
    for (const Dwarf_Die& die : variables) {
      Automatic variable = {die, depth, std::nullopt, 0,
                            depth + 1 < functions.size()};
      if (PlaceInFrame(functions.back(), address, variable))
        automatics.push_back(variable);
    }
  }
  return automatics;
}

std::string DebugUnit::ScopeOf(Dwarf_Die die) {
  Index();
  // To its declaration, which is in its class or namespace.
  Dwarf_Attribute attribute;
  for (int left = 8; left > 0; --left) {
    if (dwarf_attr(&die, DW_AT_abstract_origin, &attribute) == nullptr &&
        dwarf_attr(&die, DW_AT_specification, &attribute) == nullptr)
      break;
    dwarf_formref_die(&attribute, &die);
  }
  std::string text;
  const auto found = scope_of_.find(die.addr);
  for (std::size_t scope = found != scope_of_.end() ? found->second : 0;
       scope != 0; scope = scopes_[scope].outer) {
    const char* name = scopes_[scope].name;
    text = Concat(name != nullptr ? name : "(anonymous)", "::", text);
  }
  return text;
}

std::optional<Dwarf_Die> DebugUnit::FindClass(std::string_view scope,
                                              std::string_view name) {
  Index();
  for (Dwarf_Die& die : classes_) {
    const char* its = dwarf_diename(&die);
    if (its != nullptr && its == name && ScopeOf(die) == scope) return die;
  }
  return std::nullopt;
}

bool DebugUnit::IsInstrumented(Dwarf_Addr bias) {
  if (!instrumented_.has_value()) {
    // One whose functions are all inline assembly makes no call.
    Dwarf_Attribute attribute;
    const char* flags =
        dwarf_formstring(dwarf_attr(&die_, DW_AT_producer, &attribute));
    instrumented_ = flags != nullptr &&
                    std::strstr(flags, " -fsanitize=thread") != nullptr &&
                    std::strstr(flags, " -fno-sanitize=") == nullptr;
    ForEachRange(die_, [&](Dwarf_Addr start, Dwarf_Addr end) {
      instrumented_ =
          *instrumented_ || CallsTheSanitizer(start + bias, end + bias);
    });
  }
  return *instrumented_;
}

void DebugUnit::Index() {
  if (!scopes_.empty()) return;
  scopes_.push_back({"", 0});
  Index(die_, 0);
}

// NOLINTNEXTLINE(misc-no-recursion)
void DebugUnit::Index(Dwarf_Die& parent, std::size_t scope) {
  Dwarf_Die die;
  for (int end = dwarf_child(&parent, &die); end == 0;
       end = dwarf_siblingof(&die, &die)) {
    const int tag = dwarf_tag(&die);
    const bool is_class = tag == DW_TAG_class_type ||
                          tag == DW_TAG_structure_type ||
                          tag == DW_TAG_union_type;
    if (tag == DW_TAG_subprogram || is_class) scope_of_[die.addr] = scope;
    if (is_class && dwarf_hasattr(&die, DW_AT_declaration) == 0)
      classes_.push_back(die);
    if (tag == DW_TAG_variable) IndexVariable(die);
    if (tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine)
      ForEachRange(die, [&](Dwarf_Addr start, Dwarf_Addr stop) {
        code_.push_back({start, stop, die});
      });
    if (dwarf_haschildren(&die) <= 0) continue;
    if (tag == DW_TAG_lexical_block || tag == DW_TAG_inlined_subroutine) {
      Index(die, scope);
    } else if (tag == DW_TAG_namespace || tag == DW_TAG_subprogram ||
               is_class) {
      scopes_.push_back({dwarf_diename(&die), scope});
      Index(die, scopes_.size() - 1);
    }
  }
}

void DebugUnit::IndexVariable(Dwarf_Die& die) {
  if (dwarf_hasattr(&die, DW_AT_location) == 0) {
    if (dwarf_hasattr(&die, DW_AT_name) != 0) unplaced_.push_back(die);
    return;
  }
  Dwarf_Attribute location;
  Dwarf_Block bytes;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  // Most are in a frame or a register, and are not worth decoding.
  if (dwarf_formblock(dwarf_attr(&die, DW_AT_location, &location), &bytes) !=
          0 ||
      bytes.length == 0 ||
      (bytes.data[0] >= DW_OP_lit0 && bytes.data[0] <= DW_OP_bregx) ||
      dwarf_getlocation(&location, &ops, &count) != 0)
    return;
  std::size_t offset = 0;
  for (std::size_t first = 0, last = 0; first < count; first = ++last) {
    while (last < count && ops[last].atom != DW_OP_piece) ++last;
    const std::size_t size = last < count ? ops[last].number : 0;
    if (const auto found = StaticAt(location, {ops + first, ops + last}))
      statics_.push_back(
          {die, found->address, found->of_a_thread, offset, size});
    offset += size;
  }
}

std::string DebugUnit::FileName(Dwarf_Word number) {
  Dwarf_Files* files = nullptr;
  const char* name = dwarf_getsrcfiles(&die_, &files, nullptr) == 0
                         ? dwarf_filesrc(files, number, nullptr, nullptr)
                         : nullptr;
  return name != nullptr ? name : "";
}

DebugFile::DebugFile(const Module& module)
    : is_program_(module.kind == Module::Kind::kProgram) {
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
    if (name == nullptr || symbol.st_size == 0) continue;
    if (GELF_ST_TYPE(symbol.st_info) == STT_TLS) {
      thread_locals_.push_back(
          {name, symbol.st_value, symbol.st_value + symbol.st_size});
    } else {
      symbols_.push_back({name, start, start + symbol.st_size});
    }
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

DebugUnit* DebugFile::UnitAt(std::uintptr_t address) {
  for (const Range& range : ranges_) {
    if (address - bias >= range.start && address - bias < range.end)
      return &units_[range.unit];
  }
  return nullptr;
}

DebugUnit& DebugFile::UnitOf(Dwarf_Die die) {
  for (DebugUnit& unit : units_) {
    if (unit.Holds(die)) return unit;
  }
  // A unit of types.
  Dwarf_Die top = die;
  dwarf_diecu(&die, &top, nullptr, nullptr);
  return units_.emplace_back(top);
}

// A library calls the runtime through a table, so there all units count.
const std::vector<DebugUnit*>& DebugFile::InstrumentedUnits() {
  if (!instrumented_units_.has_value()) {
    instrumented_units_.emplace();
    for (DebugUnit& unit : units_) {
      if (!is_program_ || unit.IsInstrumented(bias))
        instrumented_units_->push_back(&unit);
    }
  }
  return *instrumented_units_;
}

DebugFile::Symbol DebugFile::SymbolAt(std::uintptr_t address) const {
  const auto after =
      std::ranges::upper_bound(symbols_, address, {}, &Symbol::start);
  return after != symbols_.begin() && address < after[-1].end ? after[-1]
                                                              : Symbol();
}

DebugFile::Symbol DebugFile::ThreadLocalAt(std::size_t offset) const {
  for (const Symbol& symbol : thread_locals_) {
    if (offset >= symbol.start && offset < symbol.end) return symbol;
  }
  return {};
}

}  // namespace plumbline::internal
