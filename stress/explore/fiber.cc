#include "plumbline/stress/explore/fiber.h"

// boost::context::fiber switches stacks as it is made and destroyed, where no
// annotation can reach, so this uses the two functions beneath it.
#include <boost/context/detail/fcontext.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <utility>

#include "plumbline/core/base/sanitizers.h"

#if PLUMBLINE_ASAN
#include <sanitizer/asan_interface.h>
#endif
#if PLUMBLINE_TSAN
#include <sanitizer/tsan_interface.h>
#endif

namespace plumbline::internal {
namespace {

namespace context = boost::context;

// Only the pages that are touched take memory. A guard page lies below.
constexpr std::size_t kStackBytes = 256 << 10;

}  // namespace

struct Fiber::Entry {
  static void Run(context::detail::transfer_t from) {
    auto* fiber = static_cast<Fiber*>(from.data);
    fiber->Entered(from.fctx);
    while (true) {
      fiber->body_();
      fiber->Suspend();
    }
  }
};

Fiber::Fiber(std::function<void()> body) : body_(std::move(body)) {
  const context::stack_context stack =
      context::protected_fixedsize_stack(kStackBytes).allocate();
  stack_top_ = stack.sp;
  stack_bytes_ = stack.size;
  other_side_ =
      context::detail::make_fcontext(stack.sp, stack.size, Entry::Run);
#if PLUMBLINE_TSAN
  sanitizer_fiber_ = __tsan_create_fiber(0);
#endif
}

Fiber::~Fiber() {
#if PLUMBLINE_TSAN
  __tsan_destroy_fiber(sanitizer_fiber_);
#endif
#if PLUMBLINE_ASAN
  __asan_unpoison_memory_region(static_cast<char*>(stack_top_) - kStackBytes,
                                kStackBytes);
#endif
  context::stack_context stack;
  stack.sp = stack_top_;
  stack.size = stack_bytes_;
  context::protected_fixedsize_stack(kStackBytes).deallocate(stack);
}

void Fiber::Resume() {
  void* const target = other_side_;
#if PLUMBLINE_ASAN
  void* fake_stack = nullptr;
  __sanitizer_start_switch_fiber(
      &fake_stack, static_cast<char*>(stack_top_) - kStackBytes, kStackBytes);
#endif
#if PLUMBLINE_TSAN
  sanitizer_caller_ = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(sanitizer_fiber_, 0);
#endif
  other_side_ = context::detail::jump_fcontext(target, this).fctx;
#if PLUMBLINE_ASAN
  __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
#endif
}

void Fiber::Suspend() {
  void* const target = other_side_;
#if PLUMBLINE_ASAN
  __sanitizer_start_switch_fiber(&fake_stack_, caller_stack_,
                                 caller_stack_bytes_);
#endif
#if PLUMBLINE_TSAN
  __tsan_switch_to_fiber(sanitizer_caller_, 0);
#endif
  Entered(context::detail::jump_fcontext(target, nullptr).fctx);
}

void Fiber::Entered(void* caller) {
#if PLUMBLINE_ASAN
  __sanitizer_finish_switch_fiber(fake_stack_, &caller_stack_,
                                  &caller_stack_bytes_);
#endif
  other_side_ = caller;
}

}  // namespace plumbline::internal
