// A JSON value: an operation's argument or result.
//
//   Value three = 3;
//   Value pair = Value::Array{three, "won"};
//   pair.ToJson();  // [3,"won"]
//
// Numbers compare by value (1.0 equals 1), integers keep all 64 bits, and the
// order of an object's members does not matter. Copies share nothing, so
// copying never synchronises two threads.

#ifndef PLUMBLINE_CORE_VALUE_H_
#define PLUMBLINE_CORE_VALUE_H_

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace plumbline {

class Value;

namespace internal {

// Appends `value` as JSON. Returns false if a string in it is not UTF-8 and
// so was not written exactly.
bool AppendJson(const Value& value, std::string& out);

// Appends bytes that no other value, nor the start of one, would give.
void AppendExactly(const Value& value, std::string& out);

// The one word that is all of `value`, unless it is too large for that.
inline std::optional<std::uint64_t> WordOf(const Value& value);

// An estimate of the memory that `value` owns.
std::size_t HeapBytes(const Value& value);

// A total order: by type, then numbers by size, strings by bytes, and arrays
// item by item.
inline bool IsLess(const Value& a, const Value& b);
bool IsLessSlowly(const Value& a, const Value& b);

}  // namespace internal

class Value {
 public:
  using Array = std::vector<Value>;
  using Object = std::map<std::string, Value, std::less<>>;

  // NOLINTBEGIN(google-explicit-constructor): a value converts like a literal.
  Value() = default;  // null
  Value(std::nullptr_t) {}
  template <std::same_as<bool> Bool>
  Value(Bool truth) : word_(truth ? kTrue : kFalse) {}
  template <std::integral Integer>
    requires(!std::same_as<Integer, bool> && sizeof(Integer) <= 8)
  Value(Integer number) {
    const auto wide = +number;  // Promotes character types.
    if (std::cmp_greater_equal(wide, kInlineLimit)) {
      word_ = BoxPositive(static_cast<std::uint64_t>(wide));
    } else if (std::cmp_less(wide, -kInlineLimit)) {
      word_ = BoxNegative(static_cast<std::int64_t>(wide));
    } else {
      word_ = (static_cast<std::uint64_t>(wide) << 1) | 1;
    }
  }
  // JSON has no NaN or infinity: they become "NaN", "Infinity", "-Infinity".
  // A template, so that nothing else is rounded on its way here.
  template <std::floating_point Real>
    requires(sizeof(Real) <= sizeof(double))
  Value(Real number) : Value(FromDouble(number)) {}
  Value(std::string_view text)
      : word_(text.size() <= kInlineChars ? Pack(text) : BoxString(text)) {}
  Value(const char* text) : Value(std::string_view(text)) {}
  Value(const std::string& text) : Value(std::string_view(text)) {}
  Value(Array items);
  Value(Object members);
  // NOLINTEND(google-explicit-constructor)

  Value(const Value& other)
      : word_(other.boxed() ? other.CloneBox() : other.word_) {}
  Value(Value&& other) noexcept : word_(std::exchange(other.word_, kNull)) {}
  Value& operator=(Value other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  ~Value() {
    if (boxed()) DeleteBox();
  }

  bool is_null() const { return word_ == kNull; }

  // Each gives nothing if the value is of another type. Views and pointers
  // last until the value is changed or moved.
  std::optional<bool> AsBool() const {
    if (word_ != kTrue && word_ != kFalse) return std::nullopt;
    return word_ == kTrue;
  }
  std::optional<std::int64_t> AsInt() const;
  std::optional<long double> AsNumber() const;  // Exact, for any number.
  std::optional<std::string_view> AsString() const;
  const Array* AsArray() const;
  const Object* AsObject() const;

  // Compact JSON, with every control character escaped.
  std::string ToJson() const;

  std::size_t Hash() const { return boxed() ? HashBox() : word_; }

  friend bool operator==(const Value& a, const Value& b) {
    return a.word_ == b.word_ || (a.boxed() && b.boxed() && a.BoxEquals(b));
  }
  template <typename State>
  friend State AbslHashValue(State state, const Value& value) {
    return State::combine(std::move(state), value.Hash());
  }
  friend std::ostream& operator<<(std::ostream& out, const Value& value);

 private:
  friend bool internal::AppendJson(const Value& value, std::string& out);
  friend void internal::AppendExactly(const Value& value, std::string& out);
  friend std::optional<std::uint64_t> internal::WordOf(const Value& value);
  friend std::size_t internal::HeapBytes(const Value& value);
  friend bool internal::IsLess(const Value& a, const Value& b);
  struct Box;

  // Histories hold millions of values, so each is one word. Its low bits say:
  //   ..1  a 63-bit integer
  //   010  a string: the length in the low byte, up to 7 characters above it
  //   100  false or true
  //   000  null, or the address of a Box
  // Whatever fits in the word is never boxed, so each value has one form.
  static_assert(std::endian::native == std::endian::little);
  static constexpr std::uint64_t kTagMask = 0b111;
  static constexpr std::uint64_t kStringTag = 0b010;
  static constexpr std::uint64_t kNull = 0;
  static constexpr std::uint64_t kFalse = 0b0100;
  static constexpr std::uint64_t kTrue = 0b1100;
  static constexpr std::int64_t kInlineLimit = std::int64_t{1} << 62;
  static constexpr std::size_t kInlineChars = 7;

  static constexpr std::uint64_t Pack(std::string_view text) {
    std::uint64_t word = (text.size() << 3) | kStringTag;
    for (std::size_t i = 0; i < text.size(); ++i) {
      word |= std::uint64_t{static_cast<unsigned char>(text[i])} << (8 * i + 8);
    }
    return word;
  }
  static Value FromDouble(double number);
  static std::uint64_t BoxPositive(std::uint64_t number);
  static std::uint64_t BoxNegative(std::int64_t number);
  static std::uint64_t BoxString(std::string_view text);

  bool boxed() const { return (word_ & kTagMask) == 0 && word_ != kNull; }
  const Box& box() const;
  template <typename T>
  const T* BoxedAs() const;
  std::uint64_t CloneBox() const;
  void DeleteBox();
  std::size_t HashBox() const;
  bool BoxEquals(const Value& other) const;

  std::uint64_t word_ = kNull;
};

inline std::optional<std::uint64_t> internal::WordOf(const Value& value) {
  return value.boxed() ? std::nullopt : std::optional(value.word_);
}

inline bool internal::IsLess(const Value& a, const Value& b) {
  if ((a.word_ & b.word_ & 1) == 0) return IsLessSlowly(a, b);
  return static_cast<std::int64_t>(a.word_) <
         static_cast<std::int64_t>(b.word_);
}

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_VALUE_H_
