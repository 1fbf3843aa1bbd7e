// The entries at which a leg begins or ends; see leg_watch.h.

#ifndef PLUMBLINE_STRESS_RUNTIME_LEG_ENTRY_H_
#define PLUMBLINE_STRESS_RUNTIME_LEG_ENTRY_H_

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {

template <typename T>
[[gnu::always_inline]] inline std::uint64_t WithArgument(std::uint64_t digest,
                                                         T argument) {
  if constexpr (std::is_pointer_v<T>) {
    return WithArgument(digest, reinterpret_cast<std::uintptr_t>(argument));
  } else if constexpr (sizeof(T) > sizeof(digest)) {
    return WithArgument(
        WithArgument(digest, static_cast<std::uint64_t>(argument)),
        static_cast<std::uint64_t>(argument >> 64));
  } else {
    digest =
        (digest ^ static_cast<std::uint64_t>(argument)) * 0x9e3779b97f4a7c15;
    return digest ^ digest >> 29;
  }
}

// Its frame begins with all the registers that a call preserves. The rest are
// dead, but for the arguments.
template <auto kEntry, std::size_t kWiped, typename... Args>
[[gnu::noinline]] auto PauseAt(Args... args) {
  __builtin_unwind_init();
  std::uint64_t arguments = 1;
  ((arguments = WithArgument(arguments, args)), ...);
  under_test->legs.Arrive(
      {static_cast<const char*>(__builtin_frame_address(0)) -
           kSavedBelowTheFrame,
       arguments});
  struct Exit {
    [[gnu::always_inline]] ~Exit() {
      under_test->legs.Leave();
      PlumblineWipe(kWiped);
      asm volatile("");  // A jump instead would spare this frame's callees.
    }
  } const exit;
  return kEntry(args...);
}

// Calls `kEntry`, on a thread that is under test.
template <auto kEntry, std::size_t kWiped = kWipedBytes, typename... Args>
[[gnu::always_inline]] inline auto BetweenLegs(Args... args) {
  if (under_test->has_legs) [[unlikely]]
    return PauseAt<kEntry, kWiped>(args...);
  return kEntry(args...);
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_LEG_ENTRY_H_
