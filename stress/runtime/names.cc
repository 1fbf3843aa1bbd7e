#include "plumbline/stress/runtime/names.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(misc-no-recursion): as deep as types and arrays are nested.
namespace plumbline::internal {
namespace {

// Reading debug information can take seconds, which must not pass for a hang of
// the code under test.
class OffTheClock {
 public:
  explicit OffTheClock(Pulse& pulse)
      : under_test_(pulse.under_test), was_(under_test_.exchange(false)) {}
  OffTheClock(const OffTheClock&) = delete;
  OffTheClock& operator=(const OffTheClock&) = delete;
  ~OffTheClock() { under_test_ = was_; }

 private:
  std::atomic<bool>& under_test_;
  const bool was_;
};

std::string PlusOffset(std::size_t offset) {
  return offset == 0 ? "" : Concat("+", offset);
}

std::string UnsignedWords(std::uint64_t bits) {
  return bits <= UINT32_MAX ? Concat(bits) : Concat("0x", absl::Hex(bits));
}

// Empty for an unsigned number, which may be an address.
std::string ScalarWords(const Layout& type, std::uint64_t bits) {
  const auto unused = static_cast<int>(64 - 8 * type.size);
  for (const auto& [value, name] : type.enumerators) {
    if (value << unused == bits << unused) return name;
  }
  if (type.kind == Layout::Kind::kBool && bits <= 1)
    return bits == 1 ? "true" : "false";
  if (type.kind == Layout::Kind::kSigned)
    return Concat(static_cast<std::int64_t>(bits << unused) >> unused);
  if (type.kind != Layout::Kind::kFloat) return "";
  return type.size == sizeof(float)
             ? Concat(std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
             : Concat(std::bit_cast<double>(bits));
}

// Among the libraries and the test's stack, which move from run to run.
bool IsMappedHigh(std::uint64_t value) {
  const std::uintptr_t page = getpagesize();
  unsigned char resident = 0;
  return value >> (kAddressBits - 2) != 0 &&
         mincore(PointerTo(value / page * page), 1, &resident) == 0;
}

// Not in its far end, whose addresses look like two small numbers side by side.
bool IsOnAStack(const Heap& heap, std::uintptr_t address) {
  return address - heap.start() < Heap::kBytes && !heap.IsInABlock(address) &&
         address % Heap::kArenaBytes >= 1 << 22;
}

}  // namespace

void Names::NoteStack(const Thread& thread) {
  // Unwinding is slow, and confirming a hang takes many steps that no report
  // shows.
  constexpr int kMostUnsurveyed = 1000;
  if (unsurveyed_ == kMostUnsurveyed) return atlas_.ForgetStack(thread.index);
  ++unsurveyed_;
  const OffTheClock pause(world_.pulse);
  const int error = errno;  // It is the thread's own.
  atlas_.NoteStack(thread);
  errno = error;
}

void Names::Survey() {
  unsurveyed_ = 0;
  const StepRecord& step = world_.execution->step();
  atlas_.NoteHasRun(step.thread);
  if (step.accessed())
    atlas_.NoteAccess(AddressOf(step.access.address), TimeOfAccess());
  if (step.accessed() && step.access.size == sizeof(void*) &&
      (step.wrote || step.access.kind == AccessKind::kWrite))
    atlas_.NoteStore(AddressOf(step.access.address), step.after,
                     TimeOfAccess());
  credit_ += 1 << 8;
  if (settled_ || credit_ < 0) return;
  const OffTheClock pause(world_.pulse);
  credit_ -= static_cast<std::int64_t>(atlas_.Survey(/*with_locals=*/true));
}

Names::Time Names::TimeOfAccess() const {
  return 2 * world_.execution->schedule().moves.size();
}

Namer::Mention Names::Add(std::function<std::string()> words) {
  mentions_.push_back(std::move(words));
  return mentions_.size() - 1;
}

Namer::Mention Names::MentionCell(const Access& access) {
  return MentionCellAt(access, TimeOfAccess());
}

Namer::Mention Names::MentionCellAt(const Access& access, Time time) {
  if (access.type == &kCellTypes[static_cast<int>(Cell::kThread)] &&
      access.operand != 0)
    return Add([number = access.operand] { return Concat("thread ", number); });
  if (!IsOnTheUsersMemory(access)) return Add([] { return ""; });
  const Spot spot = atlas_.SpotAt(AddressOf(access.address), time);
  // If it is a variable, then later surveys follow its pointers.
  if (!settled_) atlas_.ObjectAt(spot);
  return Add(
      [this, spot, size = access.size] { return CellWords(spot, size); });
}

Namer::Mention Names::MentionValue(const Access& access, std::uint64_t bits) {
  const Time time = TimeOfAccess();
  const Spot spot = atlas_.SpotAt(AddressOf(access.address), time);
  const std::uint32_t size = access.size;
  if (size > sizeof(bits))
    wide_values_.try_emplace(access.Load(),
                             static_cast<const char*>(access.address), size);
  return Add([this, spot, size, bits, time] {
    const Layout* type = TypeOfValue(spot, size);
    if (size <= sizeof(bits))
      return ValueWords(type, {reinterpret_cast<const char*>(&bits), size},
                        time);
    const auto wide = wide_values_.find(bits);
    return wide != wide_values_.end() && wide->second.size() == size
               ? ValueWords(type, wide->second, time)
               : "{...}";
  });
}

std::size_t Names::LifeOf(const Access& access) {
  const Spot spot = atlas_.SpotAt(AddressOf(access.address), TimeOfAccess());
  return spot.block != nullptr ? spot.block->life : 0;
}

std::string Names::Words(Mention mention) {
  const OffTheClock pause(world_.pulse);
  if (!std::exchange(settled_, true)) atlas_.Survey(/*with_locals=*/false);
  while (words_.size() <= mention) words_.push_back(mentions_[words_.size()]());
  return words_[mention];
}

std::string Names::NameOfCell(const Access& access) {
  return Words(MentionCellAt(access, UINT64_MAX));
}

std::string Names::PlaceClause(std::uintptr_t address, bool whole) {
  const OffTheClock pause(world_.pulse);
  if (const int actor = world_.execution->actor(); actor >= 0) {
    atlas_.NoteStack(world_.thread(actor));
    if (!settled_) atlas_.Survey(/*with_locals=*/true);
  }
  const Spot spot = atlas_.SpotAt(address, UINT64_MAX);
  // The access that began this step comes first in the table.
  const StepRecord& step = world_.execution->step();
  if (world_.execution->actor() >= 0 && step.accessed())
    MentionCell(step.access);
  const std::string name = Words(Add([this, spot, whole] {
    const Atlas::Object* object = atlas_.ObjectAt(spot);
    return whole && object != nullptr ? NameOf(*object) : ByteWords(spot);
  }));
  return name.empty() ? "" : "; the place is " + name;
}

Namer::SourceLine Names::LineOf(const Access& access) {
  const SourceFrame* frame =
      world_.symbols.UsersFrame(world_.sites.StackOf(access.site));
  if (frame == nullptr) return {};
  lacks_lines_ = false;
  return {std::filesystem::path(frame->folder) / frame->file, frame->line};
}

bool Names::IsGoogleTests(const Access& access) {
  return world_.symbols.IsInGoogleTest(world_.sites.StackOf(access.site));
}

bool Names::LacksDebugInformation() {
  return atlas_.has_root() ? atlas_.lacks_types()
                           : lacks_lines_ && !mentions_.empty();
}

std::string Names::CellWords(const Spot& spot, std::size_t size) {
  const Atlas::Object* object = atlas_.ObjectAt(spot);
  if (object == nullptr || object->type == nullptr) return UntypedWords(spot);
  const Subobject last =
      SubobjectsAt(*object->type, spot.address - object->start + object->offset,
                   size)
          .back();
  return NameOf(*object) + last.path + PlusOffset(last.rest);
}

std::string Names::ByteWords(const Spot& spot) {
  const Atlas::Object* object = atlas_.ObjectAt(spot);
  if (object == nullptr || object->type == nullptr) return UntypedWords(spot);
  const Subobject last =
      SubobjectsAt(*object->type, spot.address - object->start + object->offset)
          .back();
  // Which byte of a number or of a library's class it is does not matter.
  const bool is_whole =
      last.type->sealed || last.type->kind != Layout::Kind::kClass;
  return NameOf(*object) + last.path + PlusOffset(is_whole ? 0 : last.rest);
}

// Empty if it is in no block, variable or stack.
std::string Names::UntypedWords(const Spot& spot) {
  const Atlas::Object* object = atlas_.ObjectAt(spot);
  // It may be in a class that derives from the one at the start.
  if (object == nullptr && spot.block != nullptr)
    object = atlas_.ObjectAt({spot.block->start, spot.block});
  if (object != nullptr)
    return NameOf(*object) + PlusOffset(spot.address - object->start);
  if (spot.block != nullptr)
    return Numbered("block", spot.block->life) +
           PlusOffset(spot.address - spot.block->start);
  return IsOnAStack(world_.heap, spot.address) ? Numbered("local", spot.address)
                                               : "";
}

const Layout* Names::TypeOfValue(const Spot& spot, std::size_t size) {
  const Atlas::Object* object = atlas_.ObjectAt(spot);
  if (object == nullptr || object->type == nullptr) return nullptr;
  const Subobject last =
      SubobjectsAt(*object->type, spot.address - object->start + object->offset,
                   size)
          .back();
  const Layout* type =
      last.type->kind == Layout::Kind::kAtomic ? last.type->element : last.type;
  return type != nullptr && last.offset == 0 && type->size == size ? type
                                                                   : nullptr;
}

std::string Names::ValueWords(const Layout* type, std::string_view bytes,
                              Time time) {
  if (type != nullptr && type->kind == Layout::Kind::kClass &&
      !type->has_more && !type->sealed)
    return FieldsWords(*type, bytes, time);
  std::uint64_t bits = 0;
  if (bytes.size() > sizeof(bits)) {
    std::string words;
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(bits))
      AppendToList(words, ValueWords(nullptr, bytes.substr(at, 8), time));
    return Concat("{", words, "}");
  }
  std::memcpy(&bits, bytes.data(), bytes.size());
  if (type != nullptr && type->kind == Layout::Kind::kPointer)
    return PointerWords(bits, type->pointee(), time);
  // A number is taken for a pointer only where it could hardly be chance.
  if (atlas_.SpotAt(WithoutHighTag(bits), time).block != nullptr ||
      IsMappedHigh(bits) || IsOnAStack(world_.heap, bits))
    return PointerWords(bits, nullptr, time);
  const std::string words = type != nullptr ? ScalarWords(*type, bits) : "";
  return words.empty() ? UnsignedWords(bits) : words;
}

std::string Names::FieldsWords(const Layout& type, std::string_view bytes,
                               Time time) {
  std::string words;
  for (const Layout::Field& field : type.fields) {
    if (field.type->size == 0 || field.offset + field.type->size > bytes.size())
      continue;
    AppendToList(
        words, ValueWords(field.type,
                          bytes.substr(field.offset, field.type->size), time));
  }
  return type.fields.size() == 1 ? words : Concat("{", words, "}");
}

std::string Names::PointerWords(std::uint64_t value, const Layout* pointee,
                                Time time) {
  constexpr std::uint64_t kFirstPage = 4096;
  // Such as -1, for a special value.
  if (-value <= kFirstPage && value != 0)
    return Concat(static_cast<std::int64_t>(value));
  const std::uint64_t tag = value >> kAddressBits;
  const std::uintptr_t address = WithoutHighTag(value);
  return (address < kFirstPage
              ? "null" + PlusOffset(address)
              : TargetWords(atlas_.SpotAt(address, time), pointee)) +
         (tag == 0 ? "" : Concat(" tag ", tag));
}

std::string Names::TargetWords(const Spot& spot, const Layout* pointee) {
  const Atlas::Object* object = atlas_.ObjectAt(spot);
  if (object == nullptr || object->type == nullptr) {
    const std::string words = UntypedWords(spot);
    if (words.empty())
      return Numbered("address", spot.address / 8) +
             PlusOffset(spot.address % 8);
    const bool is_a_block =
        spot.block != nullptr && (object == nullptr || !object->is_root);
    return is_a_block ? words : "&" + words;
  }
  const std::vector<Subobject> chain = SubobjectsAt(
      *object->type, spot.address - object->start + object->offset);
  // What is left over within a word is a tag.
  auto part = std::ranges::find_if(chain, [pointee](const Subobject& each) {
    return pointee != nullptr && each.offset < sizeof(void*) &&
           IsSameType(*each.type, *pointee);
  });
  const bool matches = part != chain.end();
  if (!matches)
    part = std::ranges::find(chain, spot.address % sizeof(void*),
                             &Subobject::offset);
  if (part == chain.end()) --part;
  const bool is_a_block =
      part->path.empty() && object->block != nullptr && !object->is_root;
  return Concat(is_a_block ? "" : "&", NameOf(*object), part->path,
                PlusOffset(matches ? part->offset : part->rest));
}

std::string Names::NameOf(const Atlas::Object& object) {
  if (const auto known = names_.find(&object); known != names_.end())
    return known->second;
  const std::uintptr_t identity = AddressOf(&object);
  std::string& name = names_[&object];
  if (object.is_array) return name = NameOfArray(object);
  if (object.block != nullptr && !object.is_root)
    return name = Numbered(NounFor(*object.type), identity);
  name = !object.is_root          ? object.name
         : object.type != nullptr ? NounFor(*object.type)
                                  : "object";
  // Two variables may have one name. The pieces of one share its type.
  const bool is_a_piece =
      object.type != nullptr && object.size < object.type->size;
  const std::size_t number = NumberOf(
      "variable " + name, is_a_piece ? AddressOf(object.type) : identity);
  if (number > 1) name += Concat("~", number);
  return name;
}

std::string Names::NameOfArray(const Atlas::Object& array) {
  std::string noun;
  for (const Spot& pointer : array.owners) {
    const Atlas::Object* holder = atlas_.ObjectAt(pointer);
    if (holder == nullptr || holder->type == nullptr) continue;
    const std::string path =
        SubobjectsAt(*holder->type, pointer.address - holder->start)
            .back()
            .path;
    // A local often makes an array only to hand it on.
    if (atlas_.IsSteady(pointer) &&
        (pointer.local == nullptr || array.owners.size() == 1)) {
      // It has no name yet if the array in turn leads to it.
      const std::string name = NameOf(*holder);
      if (!name.empty()) return name + path;
    }
    if (const std::size_t dot = path.rfind('.');
        noun.empty() && dot != std::string::npos)
      noun = path.substr(dot + 1, path.find('[', dot) - dot - 1);
  }
  if (noun.ends_with('_')) noun.pop_back();
  return Numbered(noun.empty() ? "array" : noun, AddressOf(&array));
}

std::size_t Names::NumberOf(const std::string& kind, std::uintptr_t identity) {
  std::map<std::uintptr_t, std::size_t>& numbers = numbers_[kind];
  return numbers.try_emplace(identity, numbers.size() + 1).first->second;
}

std::string Names::Numbered(const std::string& noun, std::uintptr_t identity) {
  return Concat(noun, "#", NumberOf(noun, identity));
}

}  // namespace plumbline::internal
// NOLINTEND(misc-no-recursion)
