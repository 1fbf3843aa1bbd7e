#include "plumbline/core/value.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <ostream>
#include <variant>

#include "absl/hash/hash.h"
#include "plumbline/core/base/text.h"

namespace plumbline {

struct Value::Box {
  // The signed integer is always negative.
  using Content = std::variant<std::uint64_t, std::int64_t, double, std::string,
                               Array, Object>;

  template <typename T>
  static std::uint64_t New(T&& content) {
    return reinterpret_cast<std::uintptr_t>(new Box{std::forward<T>(content)});
  }

  Content content;
};

Value Value::FromDouble(double number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number > 0 ? "Infinity" : "-Infinity";
  if (std::trunc(number) == number && number >= -0x1p63 && number < 0x1p64) {
    if (number < 0) return static_cast<std::int64_t>(number);
    return static_cast<std::uint64_t>(number);
  }
  Value value;
  value.word_ = Box::New(number);
  return value;
}

Value::Value(Array items) : word_(Box::New(std::move(items))) {}
Value::Value(Object members) : word_(Box::New(std::move(members))) {}

std::uint64_t Value::BoxPositive(std::uint64_t number) {
  return Box::New(number);
}
std::uint64_t Value::BoxNegative(std::int64_t number) {
  return Box::New(number);
}
std::uint64_t Value::BoxString(std::string_view text) {
  return Box::New(std::string(text));
}

const Value::Box& Value::box() const {
  // The word is a tagged pointer, and callers have checked boxed().
  // NOLINTNEXTLINE(performance-no-int-to-ptr,clang-analyzer-core.*)
  return *reinterpret_cast<const Box*>(static_cast<std::uintptr_t>(word_));
}

template <typename T>
const T* Value::BoxedAs() const {
  return boxed() ? std::get_if<T>(&box().content) : nullptr;
}

std::uint64_t Value::CloneBox() const { return Box::New(box().content); }
void Value::DeleteBox() { delete &box(); }

std::size_t Value::HashBox() const {
  return std::visit([](const auto& content) { return absl::HashOf(content); },
                    box().content);
}

bool Value::BoxEquals(const Value& other) const {
  return box().content == other.box().content;
}

std::optional<std::int64_t> Value::AsInt() const {
  if ((word_ & 1) != 0) return static_cast<std::int64_t>(word_) >> 1;
  if (const auto* negative = BoxedAs<std::int64_t>()) return *negative;
  const auto* positive = BoxedAs<std::uint64_t>();
  if (positive != nullptr && std::in_range<std::int64_t>(*positive)) {
    return static_cast<std::int64_t>(*positive);
  }
  return std::nullopt;
}

std::optional<long double> Value::AsNumber() const {
  static_assert(std::numeric_limits<long double>::digits >= 64);
  if (const auto integer = AsInt()) return *integer;
  if (const auto* large = BoxedAs<std::uint64_t>()) return *large;
  if (const auto* real = BoxedAs<double>()) return *real;
  return std::nullopt;
}

std::optional<std::string_view> Value::AsString() const {
  if ((word_ & kTagMask) == kStringTag) {
    return std::string_view(reinterpret_cast<const char*>(&word_) + 1,
                            (word_ & 0xff) >> 3);
  }
  if (const auto* text = BoxedAs<std::string>()) return *text;
  return std::nullopt;
}

const Value::Array* Value::AsArray() const { return BoxedAs<Array>(); }
const Value::Object* Value::AsObject() const { return BoxedAs<Object>(); }

std::string Value::ToJson() const {
  std::string json;
  internal::AppendJson(*this, json);
  return json;
}

std::ostream& operator<<(std::ostream& out, const Value& value) {
  return out << value.ToJson();
}

namespace internal {
namespace {

// The shortest text that reads back as `number`.
void AppendDouble(double number, std::string& out) {
  // A whole number here is beyond 64 bits; without an exponent it would read
  // back as an integer that overflows.
  const auto format = std::trunc(number) == number
                          ? std::chars_format::scientific
                          : std::chars_format::general;
  std::array<char, 32> text{};
  char* const first = text.data();
  out.append(first,
             std::to_chars(first, first + text.size(), number, format).ptr);
}

}  // namespace

bool IsLessSlowly(const Value& a, const Value& b) {
  if (a.AsNumber() || b.AsNumber()) return a.AsNumber() < b.AsNumber();
  if (a.AsString() || b.AsString()) return a.AsString() < b.AsString();
  if (a.AsArray() == nullptr || b.AsArray() == nullptr) {
    return a.ToJson() < b.ToJson();
  }
  return std::ranges::lexicographical_compare(*a.AsArray(), *b.AsArray(),
                                              IsLess);
}

bool AppendJson(const Value& value, std::string& out) {
  bool exact = true;
  const char* separator = "";
  if (const auto text = value.AsString()) {
    exact = AppendJsonString(*text, out);
  } else if (const auto integer = value.AsInt()) {
    absl::StrAppend(&out, *integer);
  } else if (const auto truth = value.AsBool()) {
    out += *truth ? "true" : "false";
  } else if (const auto* large = value.BoxedAs<std::uint64_t>()) {
    absl::StrAppend(&out, *large);
  } else if (const auto* real = value.BoxedAs<double>()) {
    AppendDouble(*real, out);
  } else if (const auto* items = value.AsArray()) {
    out += '[';
    for (const Value& item : *items) {
      out += std::exchange(separator, ",");
      exact &= AppendJson(item, out);
    }
    out += ']';
  } else if (const auto* members = value.AsObject()) {
    out += '{';
    for (const auto& [key, member] : *members) {
      out += std::exchange(separator, ",");
      exact &= AppendJsonString(key, out);
      out += ':';
      exact &= AppendJson(member, out);
    }
    out += '}';
  } else {
    out += "null";
  }
  return exact;
}

// A box is its length, in a word that no inline value has, and its content.
void AppendExactly(const Value& value, std::string& out) {
  const auto append_word = [&out](std::uint64_t word) {
    out.append(reinterpret_cast<const char*>(&word), sizeof(word));
  };
  const auto append_head = [&](std::size_t length) {
    append_word((length << 6) | ((value.box().content.index() + 1) << 3));
  };
  if (!value.boxed()) {
    append_word(value.word_);
  } else if (const auto* items = value.AsArray()) {
    append_head(items->size());
    for (const Value& item : *items) AppendExactly(item, out);
  } else if (const auto* members = value.AsObject()) {
    append_head(members->size());
    for (const auto& [key, member] : *members) {
      AppendExactly(key, out);
      AppendExactly(member, out);
    }
  } else {
    const auto* text = value.BoxedAs<std::string>();
    const std::string content = text != nullptr ? *text : value.ToJson();
    append_head(content.size());
    out += content;
  }
}

std::size_t HeapBytes(const Value& value) {
  if (!value.boxed()) return 0;
  constexpr std::size_t kMapNodeBytes = 80;
  std::size_t bytes = sizeof(Value::Box);
  if (const auto* text = value.BoxedAs<std::string>()) {
    bytes += text->capacity();
  } else if (const auto* items = value.AsArray()) {
    for (const Value& item : *items) bytes += sizeof(item) + HeapBytes(item);
  } else if (const auto* members = value.AsObject()) {
    for (const auto& [key, member] : *members) {
      bytes += kMapNodeBytes + key.capacity() + HeapBytes(member);
    }
  }
  return bytes;
}

}  // namespace internal
}  // namespace plumbline
