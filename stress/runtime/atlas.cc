#include "plumbline/stress/runtime/atlas.h"

#include <link.h>

#include <algorithm>
#include <cstring>
#include <iterator>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/a64.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/locals.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

// Past these, names are not worth the wait.
constexpr std::size_t kMostPointersInASurvey = 1 << 17;
constexpr std::size_t kMostObjectsInABlock = 1 << 10;

template <typename T>
T ValueAt(std::uintptr_t address) {
  T value;
  std::memcpy(&value, PointerTo(address), sizeof(value));
  return value;
}

// Where the table of imports has the function that a call went to, or 0.
std::uintptr_t SlotOfCallee(const Modules& modules,
                            std::uintptr_t return_address) {
#if defined(__x86_64__)
  const auto is_at = [&](std::uintptr_t code, std::string_view bytes) {
    return modules.Of(code) != nullptr &&
           std::string_view(PointerTo(code), bytes.size()) == bytes;
  };
  const auto operand = [](std::uintptr_t next) {
    return next + ValueAt<std::int32_t>(next - 4);
  };
  std::uintptr_t slot = 0;
  if (is_at(return_address - 5, "\xe8")) {
    std::uintptr_t stub = operand(return_address);
    if (is_at(stub, "\xf3\x0f\x1e\xfa")) stub += 4;  // endbr64
    if (is_at(stub, "\xf2")) ++stub;                 // bnd
    if (is_at(stub, "\xff\x25")) slot = operand(stub + 6);
  } else if (is_at(return_address - 6, "\xff\x15")) {
    slot = operand(return_address);
  }
  return slot;
#else
  const std::uintptr_t call = return_address - sizeof(a64::Word);
  if (modules.Of(call) == nullptr) return 0;
  const std::uintptr_t stub =
      a64::TargetOfBranch(ValueAt<a64::Word>(call), call).value_or(0);
  const Module* module = modules.Of(stub);
  if (module == nullptr) return 0;
  return a64::SlotOfStub({PointerTo<a64::Word>(stub),
                          (module->end - stub) / sizeof(a64::Word)})
      .value_or(0);
#endif
}

// Operator new[] jumps on to operator new, so only the call itself shows it.
bool CallsArrayNew(const Modules& modules, std::uintptr_t return_address) {
  const std::uintptr_t slot = SlotOfCallee(modules, return_address);
  Dl_info callee;
  return modules.Of(slot) != nullptr &&
         dladdr(PointerTo(ValueAt<std::uintptr_t>(slot)), &callee) != 0 &&
         callee.dli_sname != nullptr &&
         std::string_view(callee.dli_sname).starts_with("_Zna");
}

// Of the program's thread_locals, from the thread pointer.
std::pair<std::uintptr_t, std::size_t> OffsetAndSizeOfThreadLocals() {
  std::pair<std::uintptr_t, std::size_t> found;
  const auto read = [](dl_phdr_info* program, std::size_t /*size*/, void* out) {
    for (const ElfW(Phdr) & segment :
         std::span(program->dlpi_phdr, program->dlpi_phnum)) {
      if (segment.p_type == PT_TLS && program->dlpi_tls_data != nullptr)
        *static_cast<decltype(found)*>(out) = {
            AddressOf(program->dlpi_tls_data) -
                AddressOf(__builtin_thread_pointer()),
            segment.p_memsz};
    }
    return 1;
  };
  dl_iterate_phdr(read, &found);
  return found;
}

// Such as the node of a std::map.
bool IsALibrarysOwn(const Layout& type) {
  return type.of_a_library && type.name.starts_with('_');
}

// Characters and the like may be storage for anything.
bool TellsWhatIsThere(const Layout* type) {
  return type != nullptr && type->size > 0 && !IsALibrarysOwn(*type) &&
         type->name != "byte" &&
         (type->size != 1 || !type->name.ends_with("char"));
}

// Such a class is often a header or a base, and then what follows it in its
// block is not more of its kind.
// NOLINTNEXTLINE(misc-no-recursion)
bool PointsTo(const Layout& part, const Layout& whole) {
  if (part.pointee)
    return part.pointee() != nullptr && IsSameType(*part.pointee(), whole);
  if (part.element != nullptr) return PointsTo(*part.element, whole);
  return std::ranges::any_of(part.fields, [&](const Layout::Field& field) {
    return field.type->has_pointers && PointsTo(*field.type, whole);
  });
}

const Layout& ElementOf(const Atlas::Object& object) {
  return object.is_array ? *object.type->element : *object.type;
}

bool Encloses(const Atlas::Object& outer, const Atlas::Object& inner) {
  return outer.type != nullptr && inner.type != nullptr &&
         inner.start - outer.start < outer.size &&
         HasPartAt(*outer.type, inner.start - outer.start, ElementOf(inner));
}

bool FillsItsBlock(const Atlas::Object& object) {
  return object.size == object.block->size;
}

bool DerivesFrom(const Atlas::Object& outer, const Atlas::Object& base) {
  return !outer.is_array &&
         std::ranges::any_of(
             SubobjectsAt(*outer.type, base.start - outer.start),
             [&base](const Subobject& part) {
               return part.path.empty() && IsSameType(*part.type, *base.type);
             });
}

bool MayDisplace(const Atlas::Object& shape, const Atlas::Object& other) {
  return FillsItsBlock(shape) || (other.presumed && other.size == shape.size);
}

}  // namespace

Atlas::Time Atlas::Now() const {
  Execution& execution = *world_.execution;
  return 2 * execution.schedule().moves.size() +
         (execution.step().accessed() ? 1 : 0);
}

void Atlas::NoteBlock(const Thread& thread, std::uintptr_t start,
                      std::size_t size) {
  const Modules& modules = world_.modules;
  const Module* module = modules.Of(thread.caller);
  const bool direct = module == nullptr || module->instrumented();
  const std::uintptr_t caller =
      direct ? thread.caller : modules.FirstInstrumentedCaller(thread.caller);
  Block*& latest = latest_at_[start];
  latest = &blocks_.emplace_back(
      Block{start, size, blocks_.size() + 1, Now(), latest, caller,
            direct ? Block::Source::kMalloc : Block::Source::kOther});
}

void Atlas::NoteStack(const Thread& thread) {
  if (!world_.venue.names_locals) return;
  std::vector<Resident*> residents;
  for (const auto& [start, slot] :
       LocalsOnThisStack(world_.symbols.types(), thread.storage.stack())) {
    const auto [known, added] =
        residents_.try_emplace({start, AddressOf(slot->declaration)});
    Resident& resident = known->second;
    if (added)
      resident.object = {.start = start,
                         .size = slot->type->size,
                         .type = slot->type,
                         .name = slot->name};
    resident.initialised = slot->initialised;
    largest_local_ = std::max(largest_local_, slot->type->size);
    residents.push_back(&resident);
  }
  Replace(stacks_[thread.index], std::move(residents));
}

void Atlas::NoteHasRun(int thread) {
  if (Stack& stack = stacks_[thread]; stack.noted < Now()) Replace(stack, {});
}

void Atlas::Replace(Stack& stack, std::vector<Resident*> residents) {
  const Time now = stack.noted = Now();
  for (Resident* resident : stack.residents) {
    auto& lives = resident->lives;
    lives.back().second = now - 1;
    if (lives.back().first >= now) lives.pop_back();
  }
  stack.residents = std::move(residents);
  for (Resident* resident : stack.residents) {
    auto& lives = resident->lives;
    if (lives.empty() || lives.back().second + 1 != now) {
      lives.emplace_back(now, now);
      resident->accessed = false;
    }
    lives.back().second = UINT64_MAX;
  }
}

const Atlas::Object* Atlas::LocalAt(std::uintptr_t address, Time time) const {
  for (auto next = residents_.upper_bound({address, UINTPTR_MAX});
       next != residents_.begin();) {
    const Object& object = (--next)->second.object;
    const auto& lives = next->second.lives;
    if (address - object.start >= largest_local_) break;
    if (address - object.start >= object.size) continue;
    const auto after = std::ranges::upper_bound(lives, time, {},
                                                &std::pair<Time, Time>::first);
    if (after != lives.begin() && time <= std::prev(after)->second)
      return &object;
  }
  return nullptr;
}

void Atlas::NoteAccess(std::uintptr_t address, Time time) {
  const Object* const local = LocalAt(address, time);
  for (const auto& [thread, stack] : stacks_) {
    for (Resident* resident : stack.residents)
      resident->accessed |= &resident->object == local;
  }
}

void Atlas::NoteStore(std::uintptr_t address, std::uintptr_t value, Time time) {
  pointers_[address] = {value, SpotAt(WithoutHighTag(value), time).block};
}

std::size_t Atlas::Survey(bool with_locals) {
  if (!has_root_ && world_.workload.root.address != nullptr)
    AddRoot(world_.workload.root);
  while (blocks_surveyed_ < blocks_.size())
    ClaimByAllocation(blocks_[blocks_surveyed_++]);
  pointers_read_ = 0;
  // Locals are trusted least, and so come last.
  const std::size_t scanned = ScanObjectsFrom(0);
  if (with_locals) ScanLocals();
  ScanObjectsFrom(scanned);
  return pointers_read_ + objects_.size();
}

void Atlas::ScanLocals() {
  for (const auto& [thread, stack] : stacks_) {
    for (const Resident* resident : stack.residents) {
      const Object& local = resident->object;
      if (resident->initialised || resident->accessed)
        Scan(*local.type, {local.start, nullptr, &local},
             local.start + local.size, Within::kUsers);
    }
  }
}

// Returns how many there are by then.
std::size_t Atlas::ScanObjectsFrom(std::size_t first) {
  for (std::size_t i = first; i < objects_.size(); ++i) {
    const Object& object = objects_[i];
    const Block* block = object.block;
    if (object.type == nullptr || !object.type->has_pointers ||
        object.superseded || object.offset != 0 ||
        (block != nullptr && (latest_at_[block->start] != block ||
                              world_.heap.IsFreed(block->start))))
      continue;
    Scan(*object.type, {object.start, object.block}, object.start + object.size,
         Within::kUsers);
  }
  return objects_.size();
}

Atlas::Spot Atlas::SpotAt(std::uintptr_t address, Time time) const {
  auto after = latest_at_.upper_bound(address);
  Block* block = after != latest_at_.begin() ? (--after)->second : nullptr;
  while (block != nullptr && block->born > time) block = block->earlier;
  const bool inside =
      block != nullptr &&
      address - block->start < std::max<std::size_t>(block->size, 1);
  if (inside) return {address, block};
  return {address, nullptr, LocalAt(address, time)};
}

const Atlas::Object* Atlas::ObjectAt(const Spot& spot) {
  if (spot.local != nullptr) return spot.local;
  if (spot.block == nullptr) return VariableAt(spot.address);
  for (const Object* object : spot.block->objects) {
    if (spot.address - object->start < object->size) return object;
  }
  return nullptr;
}

bool Atlas::IsSteady(const Spot& pointer) const {
  return targets_.at({pointer.address, pointer.block}).block != nullptr;
}

void Atlas::AddRoot(const Root& root) {
  has_root_ = true;
  DebugTypes& types = world_.symbols.types();
  const auto mark = types.VariableAt(AddressOf(root.mark));
  const Layout* type = mark.has_value() && mark->type != nullptr
                           ? mark->type->pointee()
                           : nullptr;
  lacks_types_ = type == nullptr;
  const Spot spot = SpotAt(AddressOf(root.address), UINT64_MAX);
  Add({.start = spot.address,
       .size = spot.block != nullptr && type != nullptr && type->open_ended
                   ? spot.block->start + spot.block->size - spot.address
                   : root.size,
       .type = type,
       .block = spot.block,
       .is_root = true});
  for (const auto& variable : types.VariablesBeside(AddressOf(root.mark)))
    AddVariable(variable);
}

Atlas::Object* Atlas::Add(Object object) {
  Object* const added = &objects_.emplace_back(std::move(object));
  if (added->block != nullptr) {
    added->block->objects.push_back(added);
  } else {
    variables_[added->start] = added;
  }
  return added;
}

Atlas::Object* Atlas::AddVariable(const DebugTypes::Variable& variable) {
  // A reserved name is of the standard library.
  if (variables_.contains(variable.start) || variable.name.starts_with("__"))
    return nullptr;
  return Add({.start = variable.start,
              .size = variable.size,
              .type = variable.type,
              .offset = variable.offset,
              .name = variable.name});
}

Atlas::Object* Atlas::VariableAt(std::uintptr_t address) {
  if (auto after = variables_.upper_bound(address);
      after != variables_.begin()) {
    Object* const known = (--after)->second;
    if (address - known->start < known->size) return known;
  }
  if (Heap::IsInAnArena(PointerTo(address))) return ThreadLocalAt(address);
  const auto variable = world_.symbols.types().VariableAt(address);
  return variable.has_value() ? AddVariable(*variable) : nullptr;
}

Atlas::Object* Atlas::ThreadLocalAt(std::uintptr_t address) {
  const auto [offset, size] = OffsetAndSizeOfThreadLocals();
  for (int index = 0; index < world_.execution->threads(); ++index) {
    const std::uintptr_t start =
        AddressOf(static_cast<void*>(world_.thread(index).storage.pointer())) +
        offset;
    if (address - start >= size) continue;
    auto variable = world_.symbols.types().ThreadLocalAt(address - start);
    if (!variable.has_value()) break;
    variable->start += start;
    variable->name += Concat("@", index);
    return AddVariable(*variable);
  }
  return nullptr;
}

void Atlas::ClaimByAllocation(Block& block) {
  if (CallsArrayNew(world_.modules, block.return_address)) {
    block.source = Block::Source::kArrayNew;
  } else if (block.source == Block::Source::kMalloc &&
             world_.symbols.VariableAt(block.return_address)
                 .starts_with("operator new")) {
    block.source = Block::Source::kOther;  // The program has its own.
  }
  const auto [type, may_be_many] =
      world_.symbols.types().MadeAt(block.return_address, block.size);
  if (type == nullptr) return;
  Claim claim = {.spot = {block.start, &block},
                 .type = type,
                 .of_an_array = may_be_many && block.size > type->size,
                 .presumed = true};
  if (type->stores != nullptr && !claim.of_an_array) {
    claim.spot.address += type->stored_at;
    claim.type = type->stores;
  }
  if (TellsWhatIsThere(claim.type)) Accept(claim);
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as types are nested.
void Atlas::Scan(const Layout& type, Spot spot, std::uintptr_t end,
                 Within within) {
  if (!type.has_pointers || pointers_read_ >= kMostPointersInASurvey) return;
  if (type.kind == Layout::Kind::kPointer) {
    if (spot.address + sizeof(void*) <= end) Follow(type, spot, within);
  } else if (type.kind == Layout::Kind::kAtomic) {
    Scan(*type.element, spot, end,
         within == Within::kUsers ? Within::kAtomic : within);
  } else if (type.kind == Layout::Kind::kArray) {
    if (!type.open_ended) end = std::min(end, spot.address + type.size);
    const std::size_t stride = type.element->size;
    for (; stride > 0 && spot.address + stride <= end; spot.address += stride)
      Scan(*type.element, spot, spot.address + stride, within);
  } else {
    if (type.sealed && within == Within::kUsers)
      within = type.holds_array ? Within::kContainer : Within::kLibrary;
    for (const Layout::Field& field : type.fields) {
      const std::uintptr_t start = spot.address + field.offset;
      const bool goes_on = type.open_ended && &field == &type.fields.back();
      Scan(*field.type, {start, spot.block, spot.local},
           goes_on ? end : std::min(end, start + field.type->size), within);
    }
  }
}

void Atlas::Follow(const Layout& pointer, const Spot& spot, Within within) {
  ++pointers_read_;
  const auto value = ValueAt<std::uintptr_t>(spot.address);
  if (value == 0) {
    pointers_.erase(spot.address);
    // If what it led to lives on, that has been moved to another owner.
    const auto first = targets_.find(std::pair(spot.address, spot.block));
    if (first != targets_.end() && first->second.block != nullptr &&
        !world_.heap.IsFreed(first->second.block->start))
      first->second = {};
    return;
  }
  Spot target = SpotAt(WithoutHighTag(value), UINT64_MAX);
  Pointer& last = pointers_[spot.address];
  if (last.value != value) last = {value, target.block};
  // It dangles if its block has since been handed out again.
  if (last.target != target.block) return;
  Spot& first =
      targets_.try_emplace({spot.address, spot.block}, target).first->second;
  if (first.address != target.address || first.block != target.block)
    first = {};
  if (target.block == nullptr) return;
  const Layout* type = pointer.pointee();
  if (!TellsWhatIsThere(type)) return;
  // The bits below its alignment may be a tag.
  if (target.address - target.block->start < sizeof(void*) &&
      type->size >= sizeof(void*))
    target.address = target.block->start;
  if (target.address % std::min(type->size & -type->size, sizeof(void*)) != 0)
    return;
  const bool is_local = spot.local != nullptr;
  // Such a pointer mostly borrows, and is often not yet set.
  const bool is_bare = is_local && spot.local->type == &pointer;
  Object* const object = Accept({.spot = target,
                                 .type = type,
                                 .of_an_array = within == Within::kContainer,
                                 .may_be_an_array = within == Within::kUsers,
                                 .presumed = is_local,
                                 .doubtful = is_local,
                                 .must_fill = is_bare});
  if (object != nullptr && object->is_array && within != Within::kLibrary &&
      !is_bare && object->start == target.address &&
      object->block != spot.block && IsSameType(ElementOf(*object), *type) &&
      object->owners.size() < 8 &&
      std::ranges::count(object->owners, spot.address, &Spot::address) == 0)
    object->owners.push_back(spot);
}

Atlas::Object Atlas::ShapeOf(const Claim& claim) {
  const Block& block = *claim.spot.block;
  const Layout& type = *claim.type;
  const std::uintptr_t start = claim.spot.address;
  const std::size_t room = block.start + block.size - start;
  Object object = {
      .start = start,
      .size = type.open_ended && start == block.start ? room : type.size,
      .type = &type,
      .block = claim.spot.block,
      .presumed = claim.presumed};
  if (room % type.size != 0) return object;
  if (claim.of_an_array || block.source == Block::Source::kArrayNew) {
    // Operator new[] may put the count first.
    object.is_array =
        start == block.start ||
        (start - block.start >= sizeof(std::size_t) &&
         start - block.start <= std::max(sizeof(std::size_t), type.size) &&
         ValueAt<std::size_t>(start - sizeof(std::size_t)) == room / type.size);
  } else {
    object.is_array = claim.may_be_an_array && start == block.start &&
                      block.source == Block::Source::kMalloc &&
                      room > type.size && !type.open_ended && !type.has_more &&
                      !PointsTo(type, type);
  }
  if (!object.is_array) return object;
  object.size = room;
  object.type =
      &array_of_
           .try_emplace(&type, Layout{.kind = Layout::Kind::kArray,
                                      .element = &type,
                                      .has_pointers = type.has_pointers,
                                      .open_ended = true})
           .first->second;
  return object;
}

// Returns the object that the claim is then part of, if any.
Atlas::Object* Atlas::Accept(const Claim& claim) {
  Block& block = *claim.spot.block;
  if (block.disputed ||
      claim.spot.address + claim.type->size > block.start + block.size)
    return nullptr;
  Object shape = ShapeOf(claim);
  if (claim.must_fill && !FillsItsBlock(shape)) return nullptr;
  std::vector<Object*> overlapped;
  for (Object* other : block.objects) {
    if (other->start >= shape.start + shape.size ||
        shape.start >= other->start + other->size)
      continue;
    const bool encloses = Encloses(shape, *other);
    const bool adds_array = encloses && shape.is_array && !other->is_array;
    if (Encloses(*other, shape) && !adds_array) {
      other->presumed &= !encloses || claim.doubtful;
      return other;
    }
    if (other->is_root) {
      // Only a class that derives from its type tells more of it.
      if (!encloses || !DerivesFrom(shape, *other)) return nullptr;
      shape.is_root = true;
    } else if (!encloses) {
      if (claim.doubtful || !MayDisplace(shape, *other)) return nullptr;
      block.disputed |= FillsItsBlock(*other) && !other->presumed;
    }
    overlapped.push_back(other);
  }
  for (Object* other : overlapped) {
    other->superseded = true;
    std::erase(block.objects, other);
  }
  if (block.disputed || block.objects.size() >= kMostObjectsInABlock)
    return nullptr;
  return Add(std::move(shape));
}

}  // namespace plumbline::internal
