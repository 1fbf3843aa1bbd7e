// Compares, hashes, measures and prints a state of any type, as far as it lets
// us. Only equality bears on a verdict, and where there is none, no two states
// are taken for the same.

#ifndef PLUMBLINE_CHECKERS_MODELS_STATE_TRAITS_H_
#define PLUMBLINE_CHECKERS_MODELS_STATE_TRAITS_H_

#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

#include "absl/hash/hash.h"
#include "plumbline/core/codec.h"

namespace plumbline::internal {

// std::queue, std::stack and std::priority_queue.
template <typename T>
concept Adaptor =
    std::is_class_v<T> && (!std::is_final_v<T>) &&
    std::uses_allocator_v<T, typename T::container_type::allocator_type> &&
    (!Iterable<T>);

// An adaptor's container, which is protected; else the state itself.
template <typename T>
const auto& Contents(const T& state) {
  if constexpr (Adaptor<T>) {
    struct Opener : T {
      static const auto& Open(const T& adaptor) { return adaptor.*&Opener::c; }
    };
    return Opener::Open(state);
  } else {
    return state;
  }
}

// The standard containers declare == even where their items have none.
template <typename T>
struct CanCompare {
  static constexpr bool value = [] {
    if constexpr (Adaptor<T>) {
      return CanCompare<typename T::container_type>::value;
    } else if constexpr (!std::equality_comparable<T>) {
      return false;
    } else if constexpr (Iterable<T> && !Text<T>) {
      return CanCompare<typename T::value_type>::value;
    } else if constexpr (TupleLike<T>) {
      return EachPart<CanCompare, T>();
    } else {
      return true;
    }
  }();
};

template <typename T>
bool SameState(const T& a, const T& b) {
  if constexpr (std::equality_comparable<T> && CanCompare<T>::value) {
    return a == b;
  } else if constexpr (CanCompare<T>::value) {
    return Contents(a) == Contents(b);
  } else {
    return &a == &b;
  }
}

template <typename T>
std::size_t HashState(const T& state) {
  if constexpr (!CanCompare<T>::value) {
    return absl::HashOf(&state);
  } else if constexpr (requires { state.Hash(); }) {
    return state.Hash();
  } else if constexpr (Adaptor<T>) {
    return HashState(Contents(state));
  } else if constexpr (std::is_default_constructible_v<absl::Hash<T>>) {
    return absl::HashOf(state);
  } else if constexpr (Encodable<T>) {
    return Encode(state).Hash();
  } else if constexpr (requires { state.Describe(); }) {
    return absl::HashOf(std::string(state.Describe()));
  } else if constexpr (std::has_unique_object_representations_v<T>) {
    return absl::HashOf(
        std::string_view(reinterpret_cast<const char*>(&state), sizeof(state)));
  } else {
    return 0;
  }
}

// A guess at the memory that `state` owns.
template <typename T>
std::size_t StateBytes(const T& state) {
  constexpr std::size_t kUnknown = 256;
  constexpr std::size_t kNode = 32;
  if constexpr (requires { state.size() * sizeof(typename T::value_type); }) {
    return kUnknown + state.size() * (kNode + sizeof(typename T::value_type));
  } else {
    return std::is_trivially_copyable_v<T> ? 0 : kUnknown;
  }
}

std::string DescribeEncodedState(const Value& state);

// Empty if it cannot be printed.
template <typename T>
std::string DescribeState(const T& state) {
  if constexpr (requires { state.Describe(); }) {
    return std::string(state.Describe());
  } else if constexpr (Encodable<decltype(Contents(state))>) {
    return DescribeEncodedState(Encode(Contents(state)));
  } else {
    return "";
  }
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_STATE_TRAITS_H_
