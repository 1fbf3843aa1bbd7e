// What a compiler calls for -fsanitize=thread. Outside a simulation, each just
// does what the program asked.

#include <cstring>

#include "plumbline/stress/explore/isolation.h"
#include "plumbline/stress/runtime/proxy.h"
#include "plumbline/stress/runtime/simulation.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
#define PLUMBLINE_CALLER __builtin_return_address(0)

extern "C" {
void* __real_memcpy(void* to, const void* from, std::size_t size);
void* __real_memmove(void* to, const void* from, std::size_t size);
void* __real_memset(void* to, int byte, std::size_t size);
void __real___atomic_load(std::size_t size, void* atomic, void* out, int order);
void __real___atomic_store(std::size_t size, void* atomic, void* in, int order);
void __real___atomic_exchange(std::size_t size, void* atomic, void* in,
                              void* out, int order);
bool __real___atomic_compare_exchange(std::size_t size, void* atomic,
                                      void* expected, void* in, int order,
                                      int failure);
}

namespace plumbline::internal {
namespace {

__extension__ using Uint128 = unsigned __int128;

// GCC may add flags in the high bits.
std::memory_order OrderOf(int order) {
  return static_cast<std::memory_order>(order & 0xff);
}

// The value, or for more than 8 bytes a digest of it.
std::uint64_t BitsAt(const volatile void* address, std::size_t size) {
  std::uint64_t bits = 0;
  for (std::size_t i = size; i-- > 0;) {
    bits = (size > 8 ? bits * 0x100000001b3 : bits << 8) +
           static_cast<const volatile std::uint8_t*>(address)[i];
  }
  return bits;
}

void Plain(const void* caller, const volatile void* address, std::size_t size,
           bool writes) {
  const InRuntime runtime(caller);
  if (runtime.thread != nullptr && size > 0)
    runtime.thread->Check({AddressOf(address), size, writes});
}

// `act` makes the access, and returns false for a compare-exchange that failed.
template <typename Act>
void Atomic(const void* caller, const volatile void* address, std::size_t size,
            AccessKind kind, int order, int failure_order, const Act& act) {
  const InRuntime runtime(caller);
  if (runtime.thread == nullptr) {
    act();
    return;
  }
  SimulatedThread& thread = *runtime.thread;
  thread.Step(
      {CellKind::kAtomic, address, kind, nullptr,
       [=] { return BitsAt(address, size); }},
      [&] {
        const bool succeeded = act();
        RaceDetector& races = thread.simulation.races;
        const std::uintptr_t object = AddressOf(address);
        if (kind != AccessKind::kWrite)
          races.Load(thread.index, object,
                     OrderOf(succeeded ? order : failure_order));
        thread.Check({object, size, succeeded && kind != AccessKind::kRead,
                      /*atomic=*/true});
        if (kind == AccessKind::kWrite)
          races.Store(thread.index, object, OrderOf(order));
        if (kind == AccessKind::kReadModifyWrite && succeeded)
          races.Update(thread.index, object, OrderOf(order));
      });
}

template <typename Act>
void Always(const void* caller, const volatile void* address, std::size_t size,
            AccessKind kind, int order, const Act& act) {
  Atomic(caller, address, size, kind, order, order, [&] {
    act();
    return true;
  });
}

// Only a store costs more, and hides more, if it is made sequentially
// consistent.
template <typename T>
void Store(const void* caller, volatile T* atomic, T value, int order) {
  Always(caller, atomic, sizeof(T), AccessKind::kWrite, order, [&] {
    if ((order & 0xff) == __ATOMIC_SEQ_CST) {
      __atomic_store_n(atomic, value, __ATOMIC_SEQ_CST);
    } else {
      __atomic_store_n(atomic, value, __ATOMIC_RELEASE);
    }
  });
}

// A weak one never fails spuriously here.
template <typename T>
bool CompareExchange(const void* caller, volatile T* atomic, T* expected,
                     T value, int order, int failure) {
  bool swapped = false;
  Atomic(caller, atomic, sizeof(T), AccessKind::kReadModifyWrite, order,
         failure, [&] {
           return swapped = __atomic_compare_exchange_n(atomic, expected, value,
                                                        false, __ATOMIC_SEQ_CST,
                                                        __ATOMIC_SEQ_CST);
         });
  return swapped;
}

void HandOn(const volatile void* object, bool releases) {
  const InRuntime runtime(nullptr);
  if (runtime.thread == nullptr) return;
  RaceDetector& races = runtime.thread->simulation.races;
  if (releases)
    races.Update(runtime.thread->index, AddressOf(object),
                 std::memory_order_release);
  if (!releases)
    races.Load(runtime.thread->index, AddressOf(object),
               std::memory_order_acquire);
}

}  // namespace

extern "C" {

void __tsan_init() { isolate_instrumented_code = Isolate; }

void __tsan_func_entry(const void* caller) {
  SimulatedThread* thread = under_test;
  if (thread == nullptr) return;
  if (thread->depth < SimulatedThread::kMostFrames)
    thread->frames[thread->depth] = reinterpret_cast<std::uintptr_t>(caller);
  ++thread->depth;
}

void __tsan_func_exit() {
  if (under_test != nullptr && under_test->depth > 0) --under_test->depth;
}

#define PLUMBLINE_PLAIN(name, size, writes)         \
  void __tsan_##name##size(const void* address) {   \
    Plain(PLUMBLINE_CALLER, address, size, writes); \
  }
#define PLUMBLINE_PLAIN_OF_SIZE(size)          \
  PLUMBLINE_PLAIN(read, size, false)           \
  PLUMBLINE_PLAIN(write, size, true)           \
  PLUMBLINE_PLAIN(unaligned_read, size, false) \
  PLUMBLINE_PLAIN(unaligned_write, size, true)
PLUMBLINE_PLAIN_OF_SIZE(1)
PLUMBLINE_PLAIN_OF_SIZE(2)
PLUMBLINE_PLAIN_OF_SIZE(4)
PLUMBLINE_PLAIN_OF_SIZE(8)
PLUMBLINE_PLAIN_OF_SIZE(16)

void __tsan_read_range(const void* address, std::size_t size) {
  Plain(PLUMBLINE_CALLER, address, size, false);
}
void __tsan_write_range(const void* address, std::size_t size) {
  Plain(PLUMBLINE_CALLER, address, size, true);
}
void __tsan_vptr_read(void* place) {
  Plain(PLUMBLINE_CALLER, place, sizeof(void*), false);
}
void __tsan_vptr_update(void* place, void* table) {
  if (*static_cast<void**>(place) != table)
    Plain(PLUMBLINE_CALLER, place, sizeof(void*), true);
}

// Clang calls the first name, and GCC the C library's, which the linker wraps.
#define PLUMBLINE_COPY(name, real)                           \
  void* name(void* to, const void* from, std::size_t size) { \
    Plain(PLUMBLINE_CALLER, from, size, false);              \
    Plain(PLUMBLINE_CALLER, to, size, true);                 \
    return real(to, from, size);                             \
  }
#define PLUMBLINE_FILL(name)                         \
  void* name(void* to, int byte, std::size_t size) { \
    Plain(PLUMBLINE_CALLER, to, size, true);         \
    return __real_memset(to, byte, size);            \
  }
PLUMBLINE_COPY(__tsan_memcpy, __real_memcpy)
PLUMBLINE_COPY(__wrap_memcpy, __real_memcpy)
PLUMBLINE_COPY(__tsan_memmove, __real_memmove)
PLUMBLINE_COPY(__wrap_memmove, __real_memmove)
PLUMBLINE_FILL(__tsan_memset)
PLUMBLINE_FILL(__wrap_memset)

#define PLUMBLINE_UPDATE(bits, T, name, builtin)                              \
  T __tsan_atomic##bits##_##name(volatile T* atomic, T value, int order) {    \
    T old = 0;                                                                \
    Always(PLUMBLINE_CALLER, atomic, sizeof(T), AccessKind::kReadModifyWrite, \
           order, [&] { old = builtin(atomic, value, __ATOMIC_SEQ_CST); });   \
    return old;                                                               \
  }
#define PLUMBLINE_COMPARE_EXCHANGE(bits, T, strength)                        \
  int __tsan_atomic##bits##_compare_exchange_##strength(                     \
      volatile T* atomic, T* expected, T value, int order, int failure) {    \
    return CompareExchange(PLUMBLINE_CALLER, atomic, expected, value, order, \
                           failure)                                          \
               ? 1                                                           \
               : 0;                                                          \
  }
#define PLUMBLINE_ATOMICS(bits, T)                                           \
  T __tsan_atomic##bits##_load(const volatile T* atomic, int order) {        \
    T value = 0;                                                             \
    Always(PLUMBLINE_CALLER, atomic, sizeof(T), AccessKind::kRead, order,    \
           [&] { value = __atomic_load_n(atomic, __ATOMIC_SEQ_CST); });      \
    return value;                                                            \
  }                                                                          \
  void __tsan_atomic##bits##_store(volatile T* atomic, T value, int order) { \
    Store(PLUMBLINE_CALLER, atomic, value, order);                           \
  }                                                                          \
  T __tsan_atomic##bits##_compare_exchange_val(                              \
      volatile T* atomic, T expected, T value, int order, int failure) {     \
    CompareExchange(PLUMBLINE_CALLER, atomic, &expected, value, order,       \
                    failure);                                                \
    return expected;                                                         \
  }                                                                          \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, strong)                                \
  PLUMBLINE_COMPARE_EXCHANGE(bits, T, weak)                                  \
  PLUMBLINE_UPDATE(bits, T, exchange, __atomic_exchange_n)                   \
  PLUMBLINE_UPDATE(bits, T, fetch_add, __atomic_fetch_add)                   \
  PLUMBLINE_UPDATE(bits, T, fetch_sub, __atomic_fetch_sub)                   \
  PLUMBLINE_UPDATE(bits, T, fetch_and, __atomic_fetch_and)                   \
  PLUMBLINE_UPDATE(bits, T, fetch_or, __atomic_fetch_or)                     \
  PLUMBLINE_UPDATE(bits, T, fetch_xor, __atomic_fetch_xor)                   \
  PLUMBLINE_UPDATE(bits, T, fetch_nand, __atomic_fetch_nand)
PLUMBLINE_ATOMICS(8, std::uint8_t)
PLUMBLINE_ATOMICS(16, std::uint16_t)
PLUMBLINE_ATOMICS(32, std::uint32_t)
PLUMBLINE_ATOMICS(64, std::uint64_t)
PLUMBLINE_ATOMICS(128, Uint128)

// Atomics of other sizes are libatomic's.
void __wrap___atomic_load(std::size_t size, void* atomic, void* out,
                          int order) {
  Always(PLUMBLINE_CALLER, atomic, size, AccessKind::kRead, order,
         [&] { __real___atomic_load(size, atomic, out, order); });
}
void __wrap___atomic_store(std::size_t size, void* atomic, void* in,
                           int order) {
  Always(PLUMBLINE_CALLER, atomic, size, AccessKind::kWrite, order,
         [&] { __real___atomic_store(size, atomic, in, order); });
}
void __wrap___atomic_exchange(std::size_t size, void* atomic, void* in,
                              void* out, int order) {
  Always(PLUMBLINE_CALLER, atomic, size, AccessKind::kReadModifyWrite, order,
         [&] { __real___atomic_exchange(size, atomic, in, out, order); });
}
bool __wrap___atomic_compare_exchange(std::size_t size, void* atomic,
                                      void* expected, void* in, int order,
                                      int failure) {
  bool swapped = false;
  Atomic(PLUMBLINE_CALLER, atomic, size, AccessKind::kReadModifyWrite, order,
         failure, [&] {
           return swapped = __real___atomic_compare_exchange(
                      size, atomic, expected, in, order, failure);
         });
  return swapped;
}

void __tsan_atomic_thread_fence(int order) {
  const InRuntime runtime(PLUMBLINE_CALLER);
  if (runtime.thread != nullptr)
    runtime.thread->simulation.races.Fence(runtime.thread->index,
                                           OrderOf(order));
  if ((order & 0xff) == __ATOMIC_SEQ_CST) {
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
  } else {
    __atomic_thread_fence(__ATOMIC_ACQ_REL);
  }
}
void __tsan_atomic_signal_fence(int /*order*/) {}

// Some libraries annotate themselves where they see the sanitizer.
void __tsan_acquire(void* object) { HandOn(object, false); }
void __tsan_release(void* object) { HandOn(object, true); }
void AnnotateHappensAfter(const char* /*file*/, int /*line*/,
                          const volatile void* object) {
  HandOn(object, false);
}
void AnnotateHappensBefore(const char* /*file*/, int /*line*/,
                           const volatile void* object) {
  HandOn(object, true);
}

}  // extern "C"
}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
