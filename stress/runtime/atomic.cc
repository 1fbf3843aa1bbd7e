// The entries for atomic operations and fences ([atomics]). Each operation is
// one step.

#include <cstring>

#include "plumbline/stress/runtime/atomic_step.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/leg_entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

__extension__ using Uint128 = unsigned __int128;

// GCC may add flags in the high bits.
constexpr std::memory_order GivenOrder(int order) {
  return static_cast<std::memory_order>(order & 0xff);
}

// Of a compare-exchange. Clang has one form for both, which tells success by
// the value alone.
enum class Form : std::uint8_t { kStrong, kWeak, kEither };

// `act(cell)` does it with plain accesses, since no other thread is running.
template <typename Act>
[[gnu::always_inline]] inline void Atomically(const void* caller,
                                              const volatile void* atomic,
                                              std::size_t size, AccessKind kind,
                                              int order, const Act& act) {
  const InRuntime runtime(caller);
  const bool writes = kind != AccessKind::kRead;
  AtomicAccess access = {const_cast<void*>(atomic),
                         static_cast<std::uint32_t>(size),
                         kind != AccessKind::kWrite, writes, GivenOrder(order)};
  AtomicStep step(*runtime.thread, access);
  act(step.cell());
  step.Finish(writes);
}

// One that fails is a load, with its own order, and then writes `expected`.
[[gnu::always_inline]] inline bool CompareExchangeStep(
    const void* caller, volatile void* atomic, std::size_t size, void* expected,
    const void* desired, int order, int failure, Form form) {
  const InRuntime runtime(caller);
  Thread& thread = *runtime.thread;
  // As a rule it is a local, which no other thread can see.
  const bool shared =
      AddressOf(expected) - AddressOf(__builtin_frame_address(0)) > 1 << 20;
  if (shared) thread.Check(expected, size, Touch::kRead);
  if (form == Form::kEither && thread.world.venue.proves &&
      thread.world.venue.rules.weak)
    thread.world.NoteProviso(
        "Clang hides which compare-exchanges are weak, so none failed "
        "spuriously.");
  AtomicAccess access = {const_cast<void*>(atomic),
                         static_cast<std::uint32_t>(size),
                         true,
                         true,
                         GivenOrder(order),
                         expected,
                         GivenOrder(failure)};
  AtomicStep step(thread, access, form == Form::kWeak);
  void* const cell = step.cell();
  const bool swapped =
      !step.fails_anyway() && std::memcmp(cell, expected, size) == 0;
  if (swapped) std::memcpy(cell, desired, size);
  step.Finish(swapped);
  if (swapped) return true;
  std::memcpy(expected, cell, size);
  if (shared) thread.Check(expected, size, Touch::kWrite);
  return false;
}

template <typename T>
[[gnu::noinline]] T LoadStep(const void* caller, const volatile T* atomic,
                             int order) {
  T value = 0;
  Atomically(caller, atomic, sizeof(T), AccessKind::kRead, order,
             [&](void* cell) { value = *static_cast<T*>(cell); });
  return value;
}

template <typename T>
[[gnu::noinline]] void StoreStep(const void* caller, volatile T* atomic,
                                 T value, int order) {
  Atomically(caller, atomic, sizeof(T), AccessKind::kWrite, order,
             [&](void* cell) { *static_cast<T*>(cell) = value; });
}

// `Update` gives the new value from the old one and the operand.
template <typename T, typename Update>
[[gnu::noinline]] T UpdateStep(const void* caller, volatile T* atomic, T value,
                               int order) {
  T old = 0;
  Atomically(caller, atomic, sizeof(T), AccessKind::kReadModifyWrite, order,
             [&](void* cell) {
               old = *static_cast<T*>(cell);
               *static_cast<T*>(cell) = static_cast<T>(Update()(old, value));
             });
  return old;
}

// Both orders are in one argument, so that all are in registers.
template <typename T, Form kForm>
[[gnu::noinline]] int SwapStep(const void* caller, volatile T* atomic,
                               T* expected, T desired, int orders) {
  return CompareExchangeStep(caller, atomic, sizeof(T), expected, &desired,
                             orders, orders >> 8, kForm)
             ? 1
             : 0;
}

template <typename T>
[[gnu::noinline]] T SwapByValueStep(const void* caller, volatile T* atomic,
                                    T expected, T desired, int orders) {
  CompareExchangeStep(caller, atomic, sizeof(T), &expected, &desired, orders,
                      orders >> 8, Form::kEither);
  return expected;
}

template <typename T>
[[gnu::noinline]] T SwapByValue(volatile T* atomic, T expected, T desired) {
  __atomic_compare_exchange_n(atomic, &expected, desired, false,
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  return expected;
}

[[gnu::always_inline]] inline int BothOrders(int order, int failure) {
  return (order & 0xff) | (failure & 0xff) << 8;
}

// On real threads, only a store costs more, and hides more, if it is made
// sequentially consistent.
template <typename T>
[[gnu::always_inline]] inline void StoreAtomic(const void* caller,
                                               volatile T* atomic, T value,
                                               int order) {
  if (under_test != nullptr) {
    BetweenLegs<StoreStep<T>>(caller, atomic, value, order);
  } else if ((order & 0xff) == __ATOMIC_SEQ_CST) {
    __atomic_store_n(atomic, value, __ATOMIC_SEQ_CST);
  } else {
    __atomic_store_n(atomic, value, __ATOMIC_RELEASE);
  }
}

[[gnu::always_inline]] inline void ThreadFence(const void* caller, int order) {
  if (under_test == nullptr) {
    (order & 0xff) == __ATOMIC_SEQ_CST
        ? __atomic_thread_fence(__ATOMIC_SEQ_CST)
        : __atomic_thread_fence(__ATOMIC_ACQ_REL);
    return;
  }
  const InRuntime runtime(caller);
  AtomicFence(*runtime.thread, GivenOrder(order));
}

}  // namespace

#define PLUMBLINE_UPDATE(bits, T, name, builtin, result)                  \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_##name(volatile T* atomic,      \
                                                 T operand, int order) {  \
    if (under_test == nullptr)                                            \
      return builtin(atomic, operand, __ATOMIC_SEQ_CST);                  \
    using Update =                                                        \
        decltype([]([[maybe_unused]] T old, T value) { return result; }); \
    return BetweenLegs<UpdateStep<T, Update>>(PLUMBLINE_CALLER, atomic,   \
                                              operand, order);            \
  }
#define PLUMBLINE_COMPARE_EXCHANGE(bits, T, strength, form)                  \
  PLUMBLINE_ENTRY int __tsan_atomic##bits##_compare_exchange_##strength(     \
      volatile T* atomic, T* expected, T value, int order, int failure) {    \
    if (under_test == nullptr)                                               \
      return __atomic_compare_exchange_n(atomic, expected, value, false,     \
                                         __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) \
                 ? 1                                                         \
                 : 0;                                                        \
    return BetweenLegs<SwapStep<T, Form::form>>(PLUMBLINE_CALLER, atomic,    \
                                                expected, value,             \
                                                BothOrders(order, failure)); \
  }
#define PLUMBLINE_ATOMICS(bits, T)                                             \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_load(const volatile T* atomic,       \
                                               int order) {                    \
    if (under_test == nullptr)                                                 \
      return __atomic_load_n(atomic, __ATOMIC_SEQ_CST);                        \
    return BetweenLegs<LoadStep<T>>(PLUMBLINE_CALLER, atomic, order);          \
  }                                                                            \
  PLUMBLINE_ENTRY void __tsan_atomic##bits##_store(volatile T* atomic,         \
                                                   T value, int order) {       \
    StoreAtomic(PLUMBLINE_CALLER, atomic, value, order);                       \
  }                                                                            \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_compare_exchange_val(                \
      volatile T* atomic, T expected, T value, int order, int failure) {       \
    if (under_test == nullptr) return SwapByValue(atomic, expected, value);    \
    return BetweenLegs<SwapByValueStep<T>>(PLUMBLINE_CALLER, atomic, expected, \
                                           value, BothOrders(order, failure)); \
  }                                                                            \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, strong, kStrong)                         \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, weak, kWeak)                             \
  PLUMBLINE_UPDATE(bits, T, exchange, __atomic_exchange_n, value)              \
  PLUMBLINE_UPDATE(bits, T, fetch_add, __atomic_fetch_add, old + value)        \
  PLUMBLINE_UPDATE(bits, T, fetch_sub, __atomic_fetch_sub, old - value)        \
  PLUMBLINE_UPDATE(bits, T, fetch_and, __atomic_fetch_and, old& value)         \
  PLUMBLINE_UPDATE(bits, T, fetch_or, __atomic_fetch_or, old | value)          \
  PLUMBLINE_UPDATE(bits, T, fetch_xor, __atomic_fetch_xor, old ^ value)        \
  PLUMBLINE_UPDATE(bits, T, fetch_nand, __atomic_fetch_nand, ~(old & value))
PLUMBLINE_ATOMICS(8, std::uint8_t)
PLUMBLINE_ATOMICS(16, std::uint16_t)
PLUMBLINE_ATOMICS(32, std::uint32_t)
PLUMBLINE_ATOMICS(64, std::uint64_t)
PLUMBLINE_ATOMICS(128, Uint128)

// Atomics of other sizes are libatomic's.
PLUMBLINE_REPLACE(void, __atomic_load,
                  (std::size_t size, void* atomic, void* out, int order)) {
  if (under_test == nullptr)
    return original___atomic_load(size, atomic, out, order);
  Atomically(PLUMBLINE_CALLER, atomic, size, AccessKind::kRead, order,
             [&](void* cell) { std::memcpy(out, cell, size); });
}

PLUMBLINE_REPLACE(void, __atomic_store,
                  (std::size_t size, void* atomic, void* in, int order)) {
  if (under_test == nullptr)
    return original___atomic_store(size, atomic, in, order);
  Atomically(PLUMBLINE_CALLER, atomic, size, AccessKind::kWrite, order,
             [&](void* cell) { std::memcpy(cell, in, size); });
}

PLUMBLINE_REPLACE(void, __atomic_exchange,
                  (std::size_t size, void* atomic, void* in, void* out,
                   int order)) {
  if (under_test == nullptr)
    return original___atomic_exchange(size, atomic, in, out, order);
  Atomically(PLUMBLINE_CALLER, atomic, size, AccessKind::kReadModifyWrite,
             order, [&](void* cell) {
               for (std::size_t i = 0; i < size; ++i)
                 static_cast<char*>(out)[i] =
                     std::exchange(static_cast<char*>(cell)[i],
                                   char{static_cast<char*>(in)[i]});
             });
}

PLUMBLINE_REPLACE(bool, __atomic_compare_exchange,
                  (std::size_t size, void* atomic, void* expected, void* in,
                   int order, int failure)) {
  if (under_test == nullptr)
    return original___atomic_compare_exchange(size, atomic, expected, in, order,
                                              failure);
  return CompareExchangeStep(PLUMBLINE_CALLER, atomic, size, expected, in,
                             order, failure, Form::kStrong);
}

PLUMBLINE_ENTRY void __tsan_atomic_thread_fence(int order) {
  ThreadFence(PLUMBLINE_CALLER, order);
}

PLUMBLINE_ENTRY void __tsan_atomic_signal_fence(int /*order*/) {}

// C code may call these as functions, and not by the macros of <stdatomic.h>.
// They are libatomic's too.
#define PLUMBLINE_FLAG(suffix, parameters, order)                             \
  PLUMBLINE_DEFINE(bool, atomic_flag_test_and_set##suffix, parameters) {      \
    constexpr std::uint8_t kSet = 1;                                          \
    if (under_test == nullptr)                                                \
      return __atomic_exchange_n(flag, kSet, __ATOMIC_SEQ_CST) != 0;          \
    using Set = decltype([](std::uint8_t, std::uint8_t set) { return set; }); \
    return BetweenLegs<UpdateStep<std::uint8_t, Set>>(PLUMBLINE_CALLER, flag, \
                                                      kSet, order) != 0;      \
  }                                                                           \
  PLUMBLINE_DEFINE(void, atomic_flag_clear##suffix, parameters) {             \
    StoreAtomic<std::uint8_t>(PLUMBLINE_CALLER, flag, 0, order);              \
  }
PLUMBLINE_FLAG(, (volatile std::uint8_t* flag), __ATOMIC_SEQ_CST)
PLUMBLINE_FLAG(_explicit, (volatile std::uint8_t* flag, int order), order)

PLUMBLINE_DEFINE(void, atomic_thread_fence, (int order)) {
  ThreadFence(PLUMBLINE_CALLER, order);
}

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
