// Atomic operations and fences ([atomics]). Each operation is one step, with
// the edges that its order gives. A weak compare-exchange never fails
// spuriously.

#include <cstring>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

__extension__ using Uint128 = unsigned __int128;

// GCC may add flags in the high bits.
constexpr std::memory_order OrderOf(int order) {
  return static_cast<std::memory_order>(order & 0xff);
}

// `act` does it with plain accesses, since no other thread is running.
template <typename Act>
[[gnu::always_inline]] inline void AtomicStep(const void* caller,
                                              const volatile void* atomic,
                                              std::size_t size, AccessKind kind,
                                              int order, const Act& act) {
  const InRuntime runtime(caller);
  runtime.thread->Step(
      {Cell::kAtomic, atomic, static_cast<std::uint32_t>(size), kind}, [&] {
        act();
        runtime.thread->CheckAtomic(atomic, size, kind, OrderOf(order));
      });
}

// One that fails is a load, with its own order, and then writes `expected`.
[[gnu::always_inline]] inline bool CompareExchangeStep(
    const void* caller, volatile void* atomic, std::size_t size, void* expected,
    const void* desired, int order, int failure) {
  const InRuntime runtime(caller);
  Thread& thread = *runtime.thread;
  void* const cell = const_cast<void*>(atomic);
  // As a rule it is a local, which no other thread can see.
  const bool shared =
      AddressOf(expected) - AddressOf(__builtin_frame_address(0)) > 1 << 20;
  if (shared) thread.Check(expected, size, Touch::kRead);
  bool swapped = false;
  thread.Step({Cell::kAtomic, atomic, static_cast<std::uint32_t>(size),
               AccessKind::kReadModifyWrite},
              [&] {
                swapped = std::memcmp(cell, expected, size) == 0;
                std::memcpy(swapped ? cell : expected, swapped ? desired : cell,
                            size);
                thread.CheckAtomic(
                    atomic, size,
                    swapped ? AccessKind::kReadModifyWrite : AccessKind::kRead,
                    OrderOf(swapped ? order : failure));
                if (shared && !swapped)
                  thread.Check(expected, size, Touch::kWrite);
              });
  return swapped;
}

template <typename T>
[[gnu::always_inline]] inline bool CompareExchange(const void* caller,
                                                   volatile T* atomic,
                                                   T* expected, T desired,
                                                   int order, int failure) {
  if (under_test != nullptr)
    return CompareExchangeStep(caller, atomic, sizeof(T), expected, &desired,
                               order, failure);
  return __atomic_compare_exchange_n(atomic, expected, desired, false,
                                     __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

// On real threads, only a store costs more, and hides more, if it is made
// sequentially consistent.
template <typename T>
[[gnu::always_inline]] inline void StoreAtomic(const void* caller,
                                               volatile T* atomic, T value,
                                               int order) {
  if (under_test != nullptr) {
    AtomicStep(caller, atomic, sizeof(T), AccessKind::kWrite, order,
               [&] { *atomic = value; });
  } else if ((order & 0xff) == __ATOMIC_SEQ_CST) {
    __atomic_store_n(atomic, value, __ATOMIC_SEQ_CST);
  } else {
    __atomic_store_n(atomic, value, __ATOMIC_RELEASE);
  }
}

}  // namespace

#define PLUMBLINE_UPDATE(bits, T, name, builtin, result)                      \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_##name(volatile T* atomic, T value, \
                                                 int order) {                 \
    if (under_test == nullptr)                                                \
      return builtin(atomic, value, __ATOMIC_SEQ_CST);                        \
    T old = 0;                                                                \
    AtomicStep(PLUMBLINE_CALLER, atomic, sizeof(T),                           \
               AccessKind::kReadModifyWrite, order, [&] {                     \
                 old = *atomic;                                               \
                 *atomic = static_cast<T>(result);                            \
               });                                                            \
    return old;                                                               \
  }
#define PLUMBLINE_COMPARE_EXCHANGE(bits, T, strength)                        \
  PLUMBLINE_ENTRY int __tsan_atomic##bits##_compare_exchange_##strength(     \
      volatile T* atomic, T* expected, T value, int order, int failure) {    \
    return CompareExchange(PLUMBLINE_CALLER, atomic, expected, value, order, \
                           failure)                                          \
               ? 1                                                           \
               : 0;                                                          \
  }
#define PLUMBLINE_ATOMICS(bits, T)                                            \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_load(const volatile T* atomic,      \
                                               int order) {                   \
    if (under_test == nullptr)                                                \
      return __atomic_load_n(atomic, __ATOMIC_SEQ_CST);                       \
    T value = 0;                                                              \
    AtomicStep(PLUMBLINE_CALLER, atomic, sizeof(T), AccessKind::kRead, order, \
               [&] { value = *atomic; });                                     \
    return value;                                                             \
  }                                                                           \
  PLUMBLINE_ENTRY void __tsan_atomic##bits##_store(volatile T* atomic,        \
                                                   T value, int order) {      \
    StoreAtomic(PLUMBLINE_CALLER, atomic, value, order);                      \
  }                                                                           \
  PLUMBLINE_ENTRY T __tsan_atomic##bits##_compare_exchange_val(               \
      volatile T* atomic, T expected, T value, int order, int failure) {      \
    CompareExchange(PLUMBLINE_CALLER, atomic, &expected, value, order,        \
                    failure);                                                 \
    return expected;                                                          \
  }                                                                           \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, strong)                                 \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, weak)                                   \
  PLUMBLINE_UPDATE(bits, T, exchange, __atomic_exchange_n, value)             \
  PLUMBLINE_UPDATE(bits, T, fetch_add, __atomic_fetch_add, old + value)       \
  PLUMBLINE_UPDATE(bits, T, fetch_sub, __atomic_fetch_sub, old - value)       \
  PLUMBLINE_UPDATE(bits, T, fetch_and, __atomic_fetch_and, old& value)        \
  PLUMBLINE_UPDATE(bits, T, fetch_or, __atomic_fetch_or, old | value)         \
  PLUMBLINE_UPDATE(bits, T, fetch_xor, __atomic_fetch_xor, old ^ value)       \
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
  AtomicStep(PLUMBLINE_CALLER, atomic, size, AccessKind::kRead, order,
             [&] { std::memcpy(out, atomic, size); });
}

PLUMBLINE_REPLACE(void, __atomic_store,
                  (std::size_t size, void* atomic, void* in, int order)) {
  if (under_test == nullptr)
    return original___atomic_store(size, atomic, in, order);
  AtomicStep(PLUMBLINE_CALLER, atomic, size, AccessKind::kWrite, order,
             [&] { std::memcpy(atomic, in, size); });
}

PLUMBLINE_REPLACE(void, __atomic_exchange,
                  (std::size_t size, void* atomic, void* in, void* out,
                   int order)) {
  if (under_test == nullptr)
    return original___atomic_exchange(size, atomic, in, out, order);
  AtomicStep(
      PLUMBLINE_CALLER, atomic, size, AccessKind::kReadModifyWrite, order, [&] {
        for (std::size_t i = 0; i < size; ++i)
          static_cast<char*>(out)[i] = std::exchange(
              static_cast<char*>(atomic)[i], char{static_cast<char*>(in)[i]});
      });
}

PLUMBLINE_REPLACE(bool, __atomic_compare_exchange,
                  (std::size_t size, void* atomic, void* expected, void* in,
                   int order, int failure)) {
  if (under_test == nullptr)
    return original___atomic_compare_exchange(size, atomic, expected, in, order,
                                              failure);
  return CompareExchangeStep(PLUMBLINE_CALLER, atomic, size, expected, in,
                             order, failure);
}

PLUMBLINE_ENTRY void __tsan_atomic_thread_fence(int order) {
  if (under_test == nullptr) {
    (order & 0xff) == __ATOMIC_SEQ_CST
        ? __atomic_thread_fence(__ATOMIC_SEQ_CST)
        : __atomic_thread_fence(__ATOMIC_ACQ_REL);
    return;
  }
  const InRuntime runtime(PLUMBLINE_CALLER);
  Thread& thread = *runtime.thread;
  if (thread.watched && Acquires(OrderOf(order)))
    UnseenWatch::OnAcquire(thread);
  if (thread.watched && Releases(OrderOf(order)))
    UnseenWatch::OnRelease(thread);
  if (HappensBefore* edges = thread.order())
    edges->Fence(thread.index, OrderOf(order));
}

PLUMBLINE_ENTRY void __tsan_atomic_signal_fence(int /*order*/) {}

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
