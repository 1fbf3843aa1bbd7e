#include "plumbline/stress/runtime/layout.h"

#include <algorithm>
#include <ranges>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"

// NOLINTBEGIN(misc-no-recursion): as deep as types are nested.
namespace plumbline::internal {
namespace {

// The last that starts at or before the byte, since a member may lie in the
// padding of a base.
const Layout::Field* FieldAround(const Layout& type, std::size_t offset) {
  for (const Layout::Field& field : std::views::reverse(type.fields)) {
    if (field.offset > offset) continue;
    const std::size_t within = offset - field.offset;
    const bool goes_on = type.open_ended && &field == &type.fields.back();
    return within == 0 || within < field.type->size || goes_on ? &field
                                                               : nullptr;
  }
  return nullptr;
}

const Layout::Field* MemberOfUnion(const Layout& type, std::size_t offset,
                                   std::size_t atomic_size) {
  if (type.fields.size() == 1) return FieldAround(type, offset);
  const Layout::Field* found = nullptr;
  for (const Layout::Field& field : type.fields) {
    if (offset >= field.type->size) continue;
    const Subobject last =
        SubobjectsAt(*field.type, offset, atomic_size).back();
    if (last.type->kind != Layout::Kind::kAtomic || last.offset != 0 ||
        last.type->size != atomic_size)
      continue;
    if (found != nullptr) return nullptr;
    found = &field;
  }
  return found;
}

}  // namespace

bool IsSameType(const Layout& one, const Layout& other) {
  if (&one == &other) return true;
  if (one.kind != other.kind || one.size != other.size ||
      one.name != other.name)
    return false;
  if (one.kind == Layout::Kind::kArray)
    return IsSameType(*one.element, *other.element);
  return std::ranges::equal(one.fields, other.fields, {}, &Layout::Field::name,
                            &Layout::Field::name);
}

std::vector<Subobject> SubobjectsAt(const Layout& whole, std::size_t offset,
                                    std::size_t atomic_size) {
  std::vector<Subobject> chain = {{"", &whole, offset, offset}};
  while (true) {
    const Subobject outer = chain.back();
    const Layout& type = *outer.type;
    if (type.kind == Layout::Kind::kArray && type.element->size > 0) {
      const std::size_t within = outer.offset % type.element->size;
      chain.push_back(
          {Concat(outer.path, "[", outer.offset / type.element->size, "]"),
           type.element, within, within});
      continue;
    }
    if (type.sealed) return chain;
    const Layout::Field* field =
        type.kind == Layout::Kind::kUnion
            ? MemberOfUnion(type, outer.offset, atomic_size)
            : FieldAround(type, outer.offset);
    if (field == nullptr) return chain;
    const std::size_t within = outer.offset - field->offset;
    chain.push_back(field->name.empty()
                        ? Subobject{outer.path, field->type, within, outer.rest}
                        : Subobject{Concat(outer.path, ".", field->name),
                                    field->type, within, within});
  }
}

bool HasPartAt(const Layout& whole, std::size_t offset, const Layout& part) {
  if (offset == 0 && IsSameType(whole, part)) return true;
  if (whole.element != nullptr && whole.element->size > 0)
    return HasPartAt(*whole.element, offset % whole.element->size, part);
  return std::ranges::any_of(whole.fields, [&](const Layout::Field& field) {
    return offset >= field.offset &&
           (offset - field.offset < field.type->size ||
            field.type->open_ended) &&
           HasPartAt(*field.type, offset - field.offset, part);
  });
}

std::string NounFor(const Layout& type) {
  if (type.kind == Layout::Kind::kPointer) return "pointer";
  if (type.kind == Layout::Kind::kArray) return "array";
  const std::string name = type.name.substr(0, type.name.find('<'));
  std::string noun;
  for (std::size_t i = 0; i < name.size(); ++i) {
    // "MSQueue" has two words.
    const bool starts_word =
        i > 0 && absl::ascii_isupper(name[i]) &&
        absl::ascii_isalnum(name[i - 1]) &&
        (!absl::ascii_isupper(name[i - 1]) || absl::ascii_islower(name[i + 1]));
    if (starts_word) noun += '_';
    noun += name[i] == ' ' ? '_' : absl::ascii_tolower(name[i]);
  }
  return noun.empty() ? "object" : noun;
}

}  // namespace plumbline::internal
// NOLINTEND(misc-no-recursion)
