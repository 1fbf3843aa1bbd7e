#include "plumbline/stress/runtime/debug_types.h"

#include <dwarf.h>

#include <algorithm>
#include <condition_variable>
#include <string_view>

#include "plumbline/stress/runtime/debug_file.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/symbols.h"

// NOLINTBEGIN(misc-no-recursion): as deep as types and blocks are nested.
namespace plumbline::internal {
namespace {

std::string_view NameOfEntry(Dwarf_Die& die) {
  const char* name = dwarf_diename(&die);
  return name != nullptr ? name : "";
}

std::optional<Dwarf_Die> EntryIn(Dwarf_Die& die, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Die other;
  if (dwarf_formref_die(dwarf_attr_integrate(&die, name, &attribute), &other) ==
      nullptr)
    return std::nullopt;
  return other;
}

std::vector<Dwarf_Die> ChildrenOf(Dwarf_Die& parent) {
  std::vector<Dwarf_Die> children;
  Dwarf_Die die;
  for (int end = dwarf_child(&parent, &die); end == 0;
       end = dwarf_siblingof(&die, &die))
    children.push_back(die);
  return children;
}

bool StartsWithAny(std::string_view text,
                   std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [text](std::string_view start) {
    return text.starts_with(start);
  });
}

Layout::Kind KindOfEncoding(Dwarf_Word encoding) {
  switch (encoding) {
    case DW_ATE_boolean:
      return Layout::Kind::kBool;
    case DW_ATE_signed:
    case DW_ATE_signed_char:
      return Layout::Kind::kSigned;
    case DW_ATE_float:
      return Layout::Kind::kFloat;
    default:
      return Layout::Kind::kUnsigned;
  }
}

// Decides how far names go into a class of the standard library.
void SealUnlessTransparent(Layout& type) {
  const std::string& name = type.name;
  type.sealed = !StartsWithAny(
      name, {"array<", "pair<", "optional<", "_Optional_", "_Storage<"});
  type.holds_array =
      (name.starts_with("vector<") && !name.starts_with("vector<bool")) ||
      (StartsWithAny(name, {"unique_ptr<", "shared_ptr<"}) &&
       name.find("[]") != std::string::npos);
  for (Layout::Field& field : type.fields) {
    if (field.name.starts_with('_')) field.name.clear();
    if (field.type->stores == nullptr) continue;
    type.stores = field.type->stores;
    type.stored_at = field.offset + field.type->stored_at;
  }
}

// "count", of "(anonymous namespace)::Next()::count".
std::string WithoutScope(const std::string& symbol) {
  int depth = 0;
  for (std::size_t i = symbol.size(); i-- > 0;) {
    depth += symbol[i] == '>' ? 1 : symbol[i] == '<' ? -1 : 0;
    if (symbol[i] == ':' && depth == 0) return symbol.substr(i + 1);
  }
  return symbol;
}

}  // namespace

// Of one file.
class DebugTypes::Reader {
 public:
  explicit Reader(DebugFile& of) : file(of) {}

  // Of what the entry declares. Null for void.
  const Layout* TypeOf(Dwarf_Die die) {
    const std::optional<Dwarf_Die> type = EntryIn(die, DW_AT_type);
    return type.has_value() ? Read(*type) : nullptr;
  }

  const Layout* FirstTemplateArgument(Dwarf_Die die) {
    for (Dwarf_Die& child : ChildrenOf(die)) {
      if (dwarf_tag(&child) == DW_TAG_template_type_parameter)
        return TypeOf(child);
    }
    return nullptr;
  }

  Variable VariableOf(DebugUnit::Static entry) {
    const Layout* type = TypeOf(entry.die);
    return {std::string(NameOfEntry(entry.die)),
            entry.address + (entry.of_a_thread ? 0 : file.bias),
            entry.size != 0 || type == nullptr ? entry.size : type->size, type,
            entry.offset};
  }

  // By its symbol. It has a type if all that may be its declaration agree.
  std::optional<Variable> UnplacedThreadLocalAt(std::size_t offset) {
    const DebugFile::Symbol symbol = file.ThreadLocalAt(offset);
    const std::string name = Demangled(symbol.name);
    if (name.empty() || name.starts_with("guard variable for "))
      return std::nullopt;
    Variable variable = {WithoutScope(name), symbol.start,
                         symbol.end - symbol.start};
    for (DebugUnit* unit : file.InstrumentedUnits()) {
      for (Dwarf_Die die : unit->Unplaced()) {
        const Layout* type =
            NameOfEntry(die) == variable.name ? TypeOf(die) : nullptr;
        if (type == nullptr || type->size != variable.size) continue;
        if (variable.type != nullptr && !IsSameType(*variable.type, *type)) {
          variable.type = nullptr;
          return variable;
        }
        variable.type = type;
      }
    }
    return variable;
  }

  DebugUnit* InstrumentedUnitAt(std::uintptr_t code) {
    DebugUnit* unit = file.UnitAt(code);
    return unit != nullptr &&
                   std::ranges::count(file.InstrumentedUnits(), unit) > 0
               ? unit
               : nullptr;
  }

  // The variable that starts at the symbol, and its unit.
  std::pair<const DebugUnit::Static*, DebugUnit*> Find(
      const DebugFile::Symbol& symbol) {
    if (symbol.name == nullptr) return {};
    for (DebugUnit* unit : file.InstrumentedUnits()) {
      for (const DebugUnit::Static& entry : unit->Statics()) {
        if (!entry.of_a_thread && entry.address + file.bias == symbol.start &&
            IsCalled(entry.die, symbol.name))
          return {&entry, unit};
      }
    }
    return {};
  }

  // A local that is a copy of a global may be said to live at its address.
  static bool IsCalled(Dwarf_Die variable, std::string_view symbol) {
    const std::string_view name = NameOfEntry(variable);
    return !name.empty() &&
           symbol.find(name.substr(0, name.find('<'))) != std::string::npos;
  }

  // Adds the classes of `size` bytes that the pointers of that line point to.
  void FindPointees(Dwarf_Die scope, int line, std::size_t size,
                    std::vector<const Layout*>& found) {
    for (Dwarf_Die& child : ChildrenOf(scope)) {
      if (dwarf_tag(&child) == DW_TAG_lexical_block)
        FindPointees(child, line, size, found);
      int declared = 0;
      if (dwarf_tag(&child) != DW_TAG_variable ||
          dwarf_decl_line(&child, &declared) != 0 || declared != line)
        continue;
      const Layout* type = TypeOf(child);
      const Layout* pointee =
          type != nullptr && type->pointee ? type->pointee() : nullptr;
      if (pointee != nullptr && pointee->kind == Layout::Kind::kClass &&
          pointee->size == size)
        found.push_back(pointee);
    }
  }

  DebugFile& file;

 private:
  Layout& New() { return layouts_.emplace_back(); }

  const Layout* Read(Dwarf_Die die) {
    if (const auto known = read_.find(die.addr); known != read_.end())
      return known->second;
    read_[die.addr] = nullptr;  // Should a bad file have a cycle.
    const Layout* type = ReadAnew(die);
    return read_[die.addr] = type;
  }

  const Layout* ReadAnew(Dwarf_Die die) {
    if (const auto elsewhere = EntryIn(die, DW_AT_signature))
      return Read(*elsewhere);
    switch (dwarf_tag(&die)) {
      case DW_TAG_const_type:
      case DW_TAG_volatile_type:
      case DW_TAG_restrict_type:
      case DW_TAG_atomic_type:
        return TypeOf(die);
      case DW_TAG_typedef:
        return ReadAlias(die);
      case DW_TAG_array_type:
        return ReadArray(die);
      case DW_TAG_class_type:
      case DW_TAG_structure_type:
      case DW_TAG_union_type:
        return ReadClass(die);
      default:
        return ReadScalar(die);
    }
  }

  const Layout* ReadAlias(Dwarf_Die die) {
    const Layout* type = TypeOf(die);
    const std::string_view name = NameOfEntry(die);
    const bool of_posix = name.starts_with("pthread_") || name == "sem_t";
    if (type == nullptr || type->fields.empty() ||
        (!of_posix && !type->name.empty()))
      return type;
    Layout& alias = New();
    alias = of_posix ? Layout{.size = type->size} : *type;
    alias.name = name;
    return &alias;
  }

  const Layout* ReadScalar(Dwarf_Die die) {
    Layout& type = New();
    type.name = NameOfEntry(die);
    type.size = NumberIn(die, DW_AT_byte_size);
    const int tag = dwarf_tag(&die);
    if (tag == DW_TAG_base_type) {
      type.kind = KindOfEncoding(NumberIn(die, DW_AT_encoding));
    } else if (tag == DW_TAG_enumeration_type) {
      const Layout* underlying = TypeOf(die);
      type.kind =
          underlying != nullptr ? underlying->kind : Layout::Kind::kUnsigned;
      for (Dwarf_Die& child : ChildrenOf(die))
        type.enumerators.emplace_back(NumberIn(child, DW_AT_const_value),
                                      NameOfEntry(child));
    } else if (tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type ||
               tag == DW_TAG_rvalue_reference_type) {
      type.kind = Layout::Kind::kPointer;
      type.size = sizeof(void*);
      type.has_pointers = true;
      type.pointee = [this, die] { return TypeOf(die); };
    }
    return &type;
  }

  const Layout* ReadArray(Dwarf_Die die) {
    const Layout* type = TypeOf(die);
    std::vector<Dwarf_Die> ranges = ChildrenOf(die);
    for (; type != nullptr && !ranges.empty(); ranges.pop_back()) {
      Dwarf_Die& range = ranges.back();
      const std::size_t count = dwarf_hasattr(&range, DW_AT_upper_bound) != 0
                                    ? NumberIn(range, DW_AT_upper_bound) + 1
                                    : NumberIn(range, DW_AT_count);
      type = &(New() = {.kind = Layout::Kind::kArray,
                        .size = count * type->size,
                        .element = type,
                        .has_pointers = type->has_pointers,
                        .open_ended = count <= 1});
    }
    return type;
  }

  const Layout* ReadClass(Dwarf_Die die) {
    const std::string scope = file.UnitOf(die).ScopeOf(die);
    const std::string name(NameOfEntry(die));
    const bool standard = StartsWithAny(scope, {"std::", "__gnu_cxx::"});
    const bool atomic =
        (standard || scope.starts_with("boost::")) &&
        (StartsWithAny(name, {"atomic<", "__atomic_base<", "atomic_flag"}));
    const bool library =
        standard || atomic ||
        (scope.starts_with("absl::") && (name == "Mutex" || name == "CondVar"));
    if (dwarf_hasattr(&die, DW_AT_declaration) != 0)
      return ReadDeclared(scope, name, library);
    Layout& type = New();
    type.kind = dwarf_tag(&die) == DW_TAG_union_type ? Layout::Kind::kUnion
                                                     : Layout::Kind::kClass;
    type.name = name;
    type.size = NumberIn(die, DW_AT_byte_size);
    type.of_a_library = library;
    for (Dwarf_Die& child : ChildrenOf(die)) AddField(child, type);
    std::ranges::stable_sort(type.fields, {}, &Layout::Field::offset);
    type.open_ended = !library && type.kind == Layout::Kind::kClass &&
                      !type.has_more && !type.fields.empty() &&
                      type.fields.back().type->open_ended;
    if (library) SealUnlessTransparent(type);
    if (standard &&
        StartsWithAny(name, {"__aligned_membuf<", "__aligned_buffer<"}))
      type.stores = FirstTemplateArgument(die);
    if (atomic) MakeAtomic(die, type);
    return &type;
  }

  // A compiler may describe a class only where its constructor or table is.
  const Layout* ReadDeclared(const std::string& scope, const std::string& name,
                             bool library) {
    if (scope.find("(anonymous)") == std::string::npos) {
      for (DebugUnit* unit : file.InstrumentedUnits()) {
        if (const auto defined = unit->FindClass(scope, name))
          return Read(*defined);
      }
    }
    const bool is_condition = library && name == "condition_variable";
    return &(
        New() = {.name = name,
                 .size = is_condition ? sizeof(std::condition_variable) : 0,
                 .of_a_library = library,
                 .sealed = true});
  }

  void AddField(Dwarf_Die die, Layout& whole) {
    const int tag = dwarf_tag(&die);
    if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) ||
        dwarf_hasattr(&die, DW_AT_declaration) != 0)
      return;
    const std::string_view name = NameOfEntry(die);
    const Layout* type = TypeOf(die);
    if (type == nullptr || name.starts_with("_vptr") ||
        dwarf_hasattr(&die, DW_AT_bit_size) != 0 ||
        dwarf_hasattr(&die, DW_AT_virtuality) != 0) {
      whole.has_more = true;
      return;
    }
    if (type->kind == Layout::Kind::kClass && type->fields.empty() &&
        !type->has_more)
      return;
    whole.has_more |= type->has_more;
    // Which member of a union is alive cannot be known.
    whole.has_pointers |=
        type->has_pointers && whole.kind != Layout::Kind::kUnion;
    whole.fields.push_back(
        {std::string(name), NumberIn(die, DW_AT_data_member_location), type});
  }

  void MakeAtomic(Dwarf_Die die, Layout& type) {
    const Layout* value = FirstTemplateArgument(die);
    if (value == nullptr) {
      // A specialisation may not list its argument.
      for (value = &type;
           !value->fields.empty() &&
           (value == &type || value->name.starts_with("__atomic"));)
        value = value->fields[0].type;
      if (value->kind == Layout::Kind::kAtomic) value = value->element;
    }
    type.kind = Layout::Kind::kAtomic;
    type.element = value != &type ? value : nullptr;
    type.has_pointers = type.element != nullptr && type.element->has_pointers;
    type.fields.clear();
  }

  std::deque<Layout> layouts_;
  absl::flat_hash_map<const void*, const Layout*> read_;  // By Dwarf_Die::addr.
};

DebugTypes::DebugTypes(Symbols& symbols) : symbols_(symbols) {}
DebugTypes::~DebugTypes() = default;

DebugTypes::Reader* DebugTypes::ReaderFor(std::uintptr_t address) {
  DebugFile* file = symbols_.FileOf(address);
  if (file == nullptr) return nullptr;
  std::unique_ptr<Reader>& reader = readers_[file];
  if (reader == nullptr) reader = std::make_unique<Reader>(*file);
  return reader.get();
}

std::optional<DebugTypes::Variable> DebugTypes::VariableAt(
    std::uintptr_t address) {
  Reader* reader = ReaderFor(address);
  if (reader == nullptr) return std::nullopt;
  const DebugFile::Symbol symbol = reader->file.SymbolAt(address);
  if (symbol.name == nullptr) return std::nullopt;
  const DebugUnit::Static* entry = reader->Find(symbol).first;
  Variable variable = {.start = symbol.start};
  if (entry != nullptr) {
    variable = reader->VariableOf(*entry);
  } else if (const std::string name = Demangled(symbol.name);
             name.starts_with("guard variable for ")) {
    variable.name = "initialisation of " + WithoutScope(name.substr(19));
  } else {
    // Without the parameters of a function.
    variable.name = WithoutScope(
        name.ends_with(')') ? name.substr(0, name.rfind('(')) : name);
  }
  variable.size = symbol.end - symbol.start;
  return variable;
}

std::vector<DebugTypes::Variable> DebugTypes::VariablesBeside(
    std::uintptr_t address) {
  Reader* reader = ReaderFor(address);
  DebugUnit* unit = reader != nullptr
                        ? reader->Find(reader->file.SymbolAt(address)).second
                        : nullptr;
  std::vector<Variable> variables;
  if (unit == nullptr) return variables;
  for (const DebugUnit::Static& entry : unit->Statics()) {
    if (entry.of_a_thread) continue;
    const std::uintptr_t start = entry.address + reader->file.bias;
    const DebugFile::Symbol symbol = reader->file.SymbolAt(start);
    if (symbol.start != start || !Reader::IsCalled(entry.die, symbol.name))
      continue;
    variables.push_back(reader->VariableOf(entry));
    variables.back().size = symbol.end - symbol.start;
  }
  return variables;
}

std::optional<DebugTypes::Variable> DebugTypes::ThreadLocalAt(
    std::size_t offset) {
  Reader& reader = *ReaderFor(AddressOfFunctionEntry());
  std::optional<Variable> found;
  for (DebugUnit* unit : reader.file.InstrumentedUnits()) {
    for (const DebugUnit::Static& entry : unit->Statics()) {
      if (!entry.of_a_thread || entry.address > offset) continue;
      Variable variable = reader.VariableOf(entry);
      if (offset - variable.start >= variable.size) continue;
      // One that the linker has dropped claims the offset 0.
      if (found.has_value() && found->name != variable.name)
        return std::nullopt;
      found = std::move(variable);
    }
  }
  return found.has_value() ? found : reader.UnplacedThreadLocalAt(offset);
}

const std::vector<DebugTypes::Slot>& DebugTypes::SlotsAt(
    std::uintptr_t return_address) {
  const auto [known, added] = slots_.try_emplace(return_address);
  std::vector<Slot>& slots = known->second;
  const std::uintptr_t call = return_address - 1;
  Reader* reader = added ? ReaderFor(call) : nullptr;
  DebugUnit* unit =
      reader != nullptr ? reader->InstrumentedUnitAt(call) : nullptr;
  if (unit == nullptr) return slots;
  const std::vector<SourceFrame>& frames = symbols_.FramesAt(return_address);
  for (auto& variable : unit->AutomaticsAt(call - reader->file.bias)) {
    const SourceFrame& frame = frames[variable.depth];
    const std::string_view name = NameOfEntry(variable.die);
    const bool is_parameter =
        dwarf_tag(&variable.die) == DW_TAG_formal_parameter;
    int declared = 0;
    if (!is_parameter && (dwarf_decl_line(&variable.die, &declared) != 0 ||
                          frame.line < declared))
      continue;
    const bool is_the_users =
        !name.starts_with("__") && !IsLibraryFile(frame.file);
    if (!is_the_users && !variable.is_inlined) continue;
    const Layout* type = reader->TypeOf(variable.die);
    if (type == nullptr || type->size == 0) continue;
    const bool is_class = type->kind == Layout::Kind::kClass;
    if (is_class && type->fields.empty() && !type->has_more) continue;
    // It may be said to live in the variable that it is a copy of.
    if (is_parameter && variable.is_inlined && !is_class) continue;
    slots.push_back(
        {std::string(is_the_users ? name : ""), type, variable.die.addr,
         variable.base, variable.offset,
         variable.is_up_to_date && (is_parameter || frame.line > declared)});
  }
  return slots;
}

DebugTypes::Made DebugTypes::MadeAt(std::uintptr_t return_address,
                                    std::size_t size) {
  const auto [known, added] = made_.try_emplace({return_address, size});
  Made& made = known->second;
  const std::uintptr_t call = return_address - 1;
  Reader* reader = added ? ReaderFor(call) : nullptr;
  DebugUnit* unit =
      reader != nullptr ? reader->InstrumentedUnitAt(call) : nullptr;
  if (unit == nullptr) return made;
  std::optional<Dwarf_Die> code = unit->FunctionAt(call - reader->file.bias);
  if (!code.has_value()) return made;
  Dwarf_Die function = EntryIn(*code, DW_AT_abstract_origin).value_or(*code);
  const SourceFrame& frame = symbols_.FramesAt(return_address).front();
  if (frame.function.ends_with("::allocate") &&
      frame.function.find("llocator<") != std::string::npos) {
    const Layout* result = reader->TypeOf(function);
    if (result != nullptr && result->pointee) made = {result->pointee(), true};
  } else if (frame.function.starts_with("std::make_unique<")) {
    made.type = reader->FirstTemplateArgument(function);
  } else {
    std::vector<const Layout*> found;
    reader->FindPointees(function, frame.line, size, found);
    if (found.size() == 1) made.type = found[0];
  }
  if (made.type == nullptr || made.type->size == 0 ||
      (made.may_be_many ? size % made.type->size != 0
                        : size != made.type->size))
    made = {};
  return made;
}

}  // namespace plumbline::internal
// NOLINTEND(misc-no-recursion)
