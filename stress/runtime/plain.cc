// What a compiler calls at each function and each plain access. None is a step.

#include "plumbline/stress/runtime/assembly_survey.h"
#include "plumbline/stress/runtime/assertions.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

[[gnu::noinline]] void AnyPlain(const void* caller, const void* address,
                                std::size_t size, Touch touch) {
  if (under_test == nullptr || size == 0) return;
  const InRuntime runtime(caller);
  runtime.thread->Work(
      static_cast<std::int64_t>((touch == Touch::kRead ? 1 : 0) + size / 64));
  runtime.thread->Check(address, size, touch);
}

// The usual case calls nothing. Only reads count as work, since only they can
// wait.
[[gnu::always_inline]] inline void Plain(const void* caller,
                                         const void* address, std::size_t size,
                                         Touch touch) {
  Thread* const thread = under_test;
  if (thread == nullptr) return;
  const bool reads = touch == Touch::kRead;
  if ((reads && thread->breath <= 0) ||
      !thread->CanSkip(reinterpret_cast<std::uintptr_t>(address), touch))
    return AnyPlain(caller, address, size, touch);
  if (reads) --thread->breath;
}

[[gnu::noinline]] void EnterNewFrame(const void* caller) {
  const InRuntime runtime(nullptr);
  Thread& thread = *runtime.thread;
  if (thread.frames_too_many > 0 || thread.sites.full()) {
    ++thread.frames_too_many;
  } else {
    thread.frame = thread.sites.Child(thread.frame, AddressOf(caller));
  }
}

// The wipe is a jump, and so takes this frame too.
[[gnu::noinline]] void EnterNewFrameAndWipe(const void* caller) {
  EnterNewFrame(caller);
  PlumblineWipe(kWipedBytes);
}

}  // namespace

PLUMBLINE_ENTRY void __tsan_init() {
  host_instrumented_code = HostInstrumentedCode;
  survey_instrumented_code = SurveyAssembly;
  fail_under_test = FailUnderTest;
}

PLUMBLINE_ENTRY void __tsan_func_entry(const void* caller) {
  Thread* const thread = under_test;
  if (thread == nullptr) return;
  const std::uint32_t frame = thread->sites.Known(
      thread->frame, reinterpret_cast<std::uintptr_t>(caller));
  if (frame == 0 || thread->frames_too_many > 0) [[unlikely]]
    return thread->has_legs ? EnterNewFrameAndWipe(caller)
                            : EnterNewFrame(caller);
  thread->frame = frame;
  // Whether the frame was new depends on the worker, and so must leave no
  // trace.
  if (thread->has_legs) [[unlikely]]
    PlumblineWipe(kWipedBytes);
}

PLUMBLINE_ENTRY void __tsan_func_exit() {
  Thread* const thread = under_test;
  if (thread == nullptr) return;
  if (thread->frames_too_many > 0) [[unlikely]] {
    --thread->frames_too_many;
  } else {
    thread->frame = thread->sites.Parent(thread->frame);
  }
}

std::uintptr_t AddressOfFunctionEntry() {
  return reinterpret_cast<std::uintptr_t>(&__tsan_func_entry);
}

#define PLUMBLINE_PLAIN(name, how, size, touch)                   \
  PLUMBLINE_ENTRY void __tsan_##name##size(const void* address) { \
    how(PLUMBLINE_CALLER, address, size, Touch::touch);           \
  }
#define PLUMBLINE_PLAIN_OF_KIND(name, size, touch)                    \
  PLUMBLINE_PLAIN(name, Plain, size, touch)                           \
  PLUMBLINE_PLAIN(unaligned_##name, AnyPlain, size, touch)            \
  PLUMBLINE_PLAIN(volatile_##name, AnyPlain, size, touch)             \
  PLUMBLINE_PLAIN(unaligned_volatile_##name, AnyPlain, size, touch)   \
  PLUMBLINE_ENTRY void __tsan_##name##size##_pc(const void* address,  \
                                                const void* caller) { \
    AnyPlain(caller, address, size, Touch::touch);                    \
  }
#define PLUMBLINE_PLAIN_OF_SIZE(size)                 \
  PLUMBLINE_PLAIN_OF_KIND(read, size, kRead)          \
  PLUMBLINE_PLAIN_OF_KIND(write, size, kWrite)        \
  PLUMBLINE_PLAIN(read_write, AnyPlain, size, kWrite) \
  PLUMBLINE_PLAIN(unaligned_read_write, AnyPlain, size, kWrite)
PLUMBLINE_PLAIN_OF_SIZE(1)
PLUMBLINE_PLAIN_OF_SIZE(2)
PLUMBLINE_PLAIN_OF_SIZE(4)
PLUMBLINE_PLAIN_OF_SIZE(8)
PLUMBLINE_PLAIN_OF_SIZE(16)

#define PLUMBLINE_RANGE(name, touch)                                   \
  PLUMBLINE_ENTRY void __tsan_##name##_range(const void* address,      \
                                             std::size_t size) {       \
    AnyPlain(PLUMBLINE_CALLER, address, size, Touch::touch);           \
  }                                                                    \
  PLUMBLINE_ENTRY void __tsan_##name##_range_pc(                       \
      const void* address, std::size_t size, const void* caller) {     \
    AnyPlain(caller, address, size, Touch::touch);                     \
  }                                                                    \
  PLUMBLINE_ENTRY void __tsan_external_##name(                         \
      const void* object, const void* caller, void* /*tag*/) {         \
    AnyPlain(caller != nullptr ? caller : PLUMBLINE_CALLER, object, 1, \
             Touch::touch);                                            \
  }
PLUMBLINE_RANGE(read, kRead)
PLUMBLINE_RANGE(write, kWrite)

PLUMBLINE_ENTRY void __tsan_vptr_read(void* place) {
  Plain(PLUMBLINE_CALLER, place, sizeof(void*), Touch::kRead);
}

// A destructor stores the table that is there already, which harms nobody.
PLUMBLINE_ENTRY void __tsan_vptr_update(void* place, void* table) {
  if (*static_cast<void**>(place) != table)
    AnyPlain(PLUMBLINE_CALLER, place, sizeof(void*), Touch::kWrite);
}

#define PLUMBLINE_UNALIGNED(bits)                                       \
  PLUMBLINE_ENTRY std::uint##bits##_t __sanitizer_unaligned_load##bits( \
      const void* address) {                                            \
    std::uint##bits##_t value = 0;                                      \
    AnyPlain(PLUMBLINE_CALLER, address, sizeof(value), Touch::kRead);   \
    __builtin_memcpy(&value, address, sizeof(value));                   \
    return value;                                                       \
  }                                                                     \
  PLUMBLINE_ENTRY void __sanitizer_unaligned_store##bits(               \
      void* address, std::uint##bits##_t value) {                       \
    AnyPlain(PLUMBLINE_CALLER, address, sizeof(value), Touch::kWrite);  \
    __builtin_memcpy(address, &value, sizeof(value));                   \
  }
PLUMBLINE_UNALIGNED(16)
PLUMBLINE_UNALIGNED(32)
PLUMBLINE_UNALIGNED(64)

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
