// C++ values as Values, and back.
//
//   Value value = Encode(std::pair(1, std::optional<std::string>()));  //
//   [1,null] int seven = Decode<int>(7);
//
// Numbers, enums and strings are themselves. An optional or a smart pointer is
// its content or null. Tuples and ordered containers are arrays. For a type of
// your own, declare one of these beside it:
//
//   auto PlumblineFields(Point& p) { return std::tie(p.x, p.y); }  // Both
//   ways. Value PlumblineEncode(const Money& m) { return m.cents(); }  //
//   Encode only.
//
// Values that differ must encode differently, or a fault can go unseen.

#ifndef PLUMBLINE_CORE_CODEC_H_
#define PLUMBLINE_CORE_CODEC_H_

#include <concepts>
#include <iterator>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "plumbline/core/value.h"

namespace plumbline {
namespace internal {

template <typename T>
concept HasEncode = requires(const T& value) { Value(PlumblineEncode(value)); };
template <typename T>
concept HasFields = requires(T& value) { PlumblineFields(value); };
template <typename T>
concept TupleLike = requires { std::tuple_size<T>::value; };
template <typename T>
concept Iterable = requires(const T& items) {
  typename T::value_type;
  items.begin() != items.end();
};

// Optionals and smart pointers. `Content` is what they may hold.
template <typename T>
struct Nullable {};
template <typename T>
struct Nullable<std::optional<T>> {
  using Content = T;
  static std::optional<T> Hold(T content) {
    return std::optional<T>(std::in_place, std::move(content));
  }
};
template <typename T>
struct Nullable<std::unique_ptr<T>> {
  using Content = std::remove_const_t<T>;
  static auto Hold(Content content) {
    return std::make_unique<T>(std::move(content));
  }
};
template <typename T>
struct Nullable<std::shared_ptr<T>> : Nullable<std::unique_ptr<T>> {};

template <typename T>
concept IsNullable = requires { typename Nullable<T>::Content; };

// An optional that holds null, or another such, differs from an empty one: it
// is
// {"some": content}. Any other content is itself.
Value WrapIfNull(Value content);
const Value& Unwrap(const Value& value);

// Whether `Test<P>` holds for each type P of which T is made.
template <template <typename> typename Test, typename T>
consteval bool EachPart() {
  if constexpr (HasFields<T>) {
    return EachPart<Test, decltype(PlumblineFields(std::declval<T&>()))>();
  } else if constexpr (IsNullable<T>) {
    return Test<typename Nullable<T>::Content>::value;
  } else if constexpr (TupleLike<T>) {
    return []<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
      return (
          Test<std::remove_cvref_t<std::tuple_element_t<kIndex, T>>>::value &&
          ...);
    }(std::make_index_sequence<std::tuple_size_v<T>>());
  } else if constexpr (Iterable<T>) {
    // A hash table's order is an accident, and would look like a fault.
    if constexpr (requires { typename T::hasher; } ||
                  std::same_as<T, typename T::value_type>) {
      return false;
    } else {
      return Test<typename T::value_type>::value;
    }
  } else {
    return false;
  }
}

template <typename T>
concept Scalar =
    (std::is_arithmetic_v<T> && sizeof(T) <= 8) || std::is_enum_v<T> ||
    std::same_as<T, std::string> || std::same_as<T, Value>;

template <typename T>
concept Text = std::convertible_to<const T&, std::string_view> &&
               (!std::is_null_pointer_v<T>);

template <typename T>
struct CanEncode {
  static constexpr bool value = [] {
    if constexpr (HasEncode<T> || Scalar<T> || Text<T> ||
                  std::is_null_pointer_v<T>) {
      return true;
    } else {
      return EachPart<CanEncode, T>();
    }
  }();
};

template <typename T>
struct CanDecode {
  static constexpr bool value = [] {
    if constexpr (HasEncode<T> || !std::default_initializable<T> || Scalar<T>) {
      return Scalar<T> && !HasEncode<T>;
    } else if constexpr (HasFields<T> || IsNullable<T> || TupleLike<T> ||
                         requires(T items, typename T::value_type item) {
                           items.insert(items.end(), std::move(item));
                         }) {
      return EachPart<CanDecode, T>();
    } else {
      return false;
    }
  }();
};

// Throws std::invalid_argument.
[[noreturn]] void FailToDecode(const Value& value, const std::type_info& type);

// The items of `value`, which must be an array, of `size` if that is given.
const Value::Array& ItemsOf(const Value& value, const std::type_info& type,
                            std::optional<std::size_t> size = std::nullopt);

// A number, or the name that a Value gives to NaN or an infinity.
std::optional<long double> RealOf(const Value& value);

}  // namespace internal

template <typename T>
concept Encodable = internal::CanEncode<std::remove_cvref_t<T>>::value;
template <typename T>
concept Decodable = internal::CanDecode<std::remove_cv_t<T>>::value;

template <Encodable T>
Value Encode(const T& value) {
  if constexpr (internal::HasEncode<T>) {
    return Value(PlumblineEncode(value));
  } else if constexpr (internal::HasFields<T>) {
    return Encode(PlumblineFields(const_cast<T&>(value)));  // Only reads.
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<std::underlying_type_t<T>>(value);
  } else if constexpr (internal::Scalar<T> || std::is_null_pointer_v<T>) {
    return value;
  } else if constexpr (std::is_pointer_v<T>) {
    return value != nullptr ? Value(value) : Value();
  } else if constexpr (internal::Text<T>) {
    return std::string_view(value);
  } else if constexpr (internal::IsNullable<T>) {
    if (!value) return nullptr;
    using Content = typename internal::Nullable<T>::Content;
    if constexpr (std::is_arithmetic_v<Content>) {
      return *value;
    } else {
      return internal::WrapIfNull(Encode(*value));
    }
  } else {
    Value::Array items;
    if constexpr (internal::TupleLike<T>) {
      std::apply(
          [&](const auto&... item) { (items.push_back(Encode(item)), ...); },
          value);
    } else {
      for (const typename T::value_type& item : value) {
        items.push_back(Encode(item));
      }
    }
    return items;
  }
}

// Throws std::invalid_argument if `value` is not a T.
template <Decodable T>
T Decode(const Value& value);

namespace internal {

// The result of `body`, which may have none.
template <typename Body>
Value ResultOf(const Body& body) {
  if constexpr (std::is_void_v<decltype(body())>) {
    body();
    return nullptr;
  } else {
    return Encode(body());
  }
}

template <typename Number>
Number DecodeNumber(const Value& value) {
  if constexpr (std::same_as<Number, bool>) {
    if (const auto truth = value.AsBool()) return *truth;
  } else if (const auto real = RealOf(value)) {
    using Limits = std::numeric_limits<Number>;
    if (std::floating_point<Number> ||
        (*real >= Limits::lowest() && *real <= Limits::max() &&
         static_cast<Number>(*real) == *real)) {
      return static_cast<Number>(*real);
    }
  }
  FailToDecode(value, typeid(Number));
}

// `Tuple` gives the types of the parts, and `T` is built from them.
template <typename T, typename Tuple, std::size_t... kIndex>
T DecodeParts(const Value& value, std::index_sequence<kIndex...>) {
  [[maybe_unused]] const Value::Array& items =
      ItemsOf(value, typeid(T), sizeof...(kIndex));
  if constexpr (HasFields<T>) {
    T whole{};
    PlumblineFields(whole) = std::make_tuple(
        Decode<std::remove_cvref_t<std::tuple_element_t<kIndex, Tuple>>>(
            items[kIndex])...);
    return whole;
  } else {
    return T{Decode<std::remove_cv_t<std::tuple_element_t<kIndex, T>>>(
        items[kIndex])...};
  }
}

}  // namespace internal

template <Decodable T>
T Decode(const Value& value) {
  if constexpr (internal::HasFields<T>) {
    using Fields = decltype(PlumblineFields(std::declval<T&>()));
    return internal::DecodeParts<T, Fields>(
        value, std::make_index_sequence<std::tuple_size_v<Fields>>());
  } else if constexpr (std::same_as<T, Value>) {
    return value;
  } else if constexpr (std::same_as<T, std::string>) {
    if (const auto text = value.AsString()) return T(*text);
    internal::FailToDecode(value, typeid(T));
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<T>(Decode<std::underlying_type_t<T>>(value));
  } else if constexpr (std::is_arithmetic_v<T>) {
    return internal::DecodeNumber<T>(value);
  } else if constexpr (internal::IsNullable<T>) {
    using Kind = internal::Nullable<T>;
    if (value.is_null()) return T();
    return Kind::Hold(Decode<typename Kind::Content>(internal::Unwrap(value)));
  } else if constexpr (internal::TupleLike<T>) {
    return internal::DecodeParts<T, T>(
        value, std::make_index_sequence<std::tuple_size_v<T>>());
  } else {
    T items;
    for (const Value& item : internal::ItemsOf(value, typeid(T))) {
      items.insert(items.end(), Decode<typename T::value_type>(item));
    }
    return items;
  }
}

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_CODEC_H_
