// Where an operation's arguments come from. Give Op one for each argument:
//
//   map.Op("put", put, Between(0, 99), Unique());
//   set.Op("add", add, OneOf("a", "b"));
//   box.Op("fill", fill, Gen([](Caller& me) { return Point{me.index(), 0}; }));
//
// A generator of integers also serves strings, and tuples, optionals, smart
// pointers and types with PlumblineFields that are made of such.

#ifndef PLUMBLINE_STRESS_SUBJECT_GENERATORS_H_
#define PLUMBLINE_STRESS_SUBJECT_GENERATORS_H_

#include <concepts>
#include <cstdint>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "plumbline/core/codec.h"
#include "plumbline/stress/subject/caller.h"

namespace plumbline {

// `draw(caller)` gives a value. Many threads call it at once.
template <std::invocable<Caller&> Draw>
struct Gen {
  explicit Gen(Draw function) : draw(std::move(function)) {}
  Draw draw;
};

namespace internal {

// From `low` to `high`. Throws if there are none.
std::int64_t DrawBetween(Caller& caller, std::int64_t low, std::int64_t high);

template <typename T>
inline constexpr bool kIsGen = false;
template <typename Draw>
inline constexpr bool kIsGen<Gen<Draw>> = true;

// Whether FromNumber can make one. An enum's valid values cannot be known.
template <typename T>
struct CanCount {
  static constexpr bool value = [] {
    if constexpr (std::is_enum_v<T> || !Decodable<T>) {
      return false;
    } else if constexpr (Scalar<T>) {
      return true;
    } else {
      return (HasFields<T> || IsNullable<T> || TupleLike<T>) &&
             EachPart<CanCount, T>();
    }
  }();
};

// Different numbers give different values, as far as T has them.
template <typename T>
T FromNumber(std::int64_t number) {
  if constexpr (HasFields<T> || TupleLike<T>) {
    T whole{};
    const auto fill = [&]<typename... Parts>(Parts&... parts) {
      ((parts = FromNumber<Parts>(number++)), ...);
    };
    if constexpr (HasFields<T>) {
      std::apply(fill, PlumblineFields(whole));
    } else {
      std::apply(fill, whole);
    }
    return whole;
  } else if constexpr (IsNullable<T>) {
    return Nullable<T>::Hold(FromNumber<typename Nullable<T>::Content>(number));
  } else if constexpr (std::same_as<T, std::string>) {
    return std::to_string(number);
  } else if constexpr (std::same_as<T, bool>) {
    return number % 2 != 0;
  } else {
    return static_cast<T>(number);
  }
}

template <typename G>
using Drawn = decltype(std::declval<const G&>().draw(std::declval<Caller&>()));

template <typename G, typename T>
concept Counts = std::integral<Drawn<G>> && CanCount<T>::value;

template <typename G, typename T>
concept Generates = Counts<G, T> || std::convertible_to<Drawn<G>, T>;

template <typename T, typename G>
T Generate(const G& gen, Caller& caller) {
  if constexpr (Counts<G, T> && !std::same_as<Drawn<G>, T>) {
    return FromNumber<T>(static_cast<std::int64_t>(gen.draw(caller)));
  } else {
    return static_cast<T>(gen.draw(caller));
  }
}

}  // namespace internal

// Both ends are included.
inline auto Between(std::int64_t low, std::int64_t high) {
  return Gen([=](Caller& me) { return internal::DrawBetween(me, low, high); });
}

// Never the same twice in a round, which shows a lost or doubled item best.
inline auto Unique() {
  return Gen([](Caller& me) { return me.Unique(); });
}

template <typename T, std::convertible_to<T>... More>
auto OneOf(T first, More... more) {
  return Gen([all = std::vector<T>{std::move(first), std::move(more)...}](
                 Caller& me) -> T { return all[me.Below(all.size())]; });
}

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_GENERATORS_H_
