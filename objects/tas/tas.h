// What the test-and-set objects have in common.
//
//   Hoepman<Tournament> token(/*processes=*/3);
//   if (token.TestAndSet(me) == TasResult::kWon) {
//     ...
//     token.Reset(me);
//   }
//
// An object is made for n >= 1 processes, named 0 to n - 1, and each name is
// used by one thread at a time. Anyone may call TestAndSet again; the owner
// then loses.

#ifndef PLUMBLINE_OBJECTS_TAS_TAS_H_
#define PLUMBLINE_OBJECTS_TAS_TAS_H_

#include <concepts>
#include <cstdint>

namespace plumbline {

enum class TasResult : std::uint8_t { kWon, kLost };

template <typename T>
concept TasObject =
    std::constructible_from<T, int> && requires(T& object, int process) {
      { object.TestAndSet(process) } -> std::same_as<TasResult>;
    };

// Reset gives the token back. Only its owner may call it.
template <typename T>
concept LongLivedTas =
    TasObject<T> && requires(T& object, int process) { object.Reset(process); };

// A one-shot object. Wash makes it new, and must not overlap any other call.
template <typename T>
concept WashableTas = TasObject<T> && requires(T& object) { object.Wash(); };

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_TAS_H_
