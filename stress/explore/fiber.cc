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

namespace context = boost::context;

#if defined(__x86_64__) && !PLUMBLINE_ASAN && !PLUMBLINE_TSAN

// jump_fcontext leaves by a jump. Entered by a call, it would put the
// processor's stack of returns out of step, and each return after a switch be
// mispredicted.
extern "C" context::detail::transfer_t PlumblineJump(void* to, void* data);
asm(R"(
  .pushsection .text
  .globl PlumblineJump
  .hidden PlumblineJump
  .type PlumblineJump, @function
PlumblineJump:
  lea 1f(%rip), %rax
  push %rax
  push %rax
  jmp *jump_fcontext@GOTPCREL(%rip)
1:
  pop %rcx
  ret
  .size PlumblineJump, . - PlumblineJump
  .popsection
)");

#else

constexpr auto PlumblineJump = context::detail::jump_fcontext;

#endif

struct Fiber::Entry {
  static void Run(context::detail::transfer_t from) {
    Fiber& previous = *static_cast<Fiber*>(from.data);
    Fiber& fiber = *previous.next_;
    fiber.Entered(previous, from.fctx);
    while (true) fiber.body_();
  }
};

Fiber::Fiber(std::function<void()> body, std::span<char> stack,
             std::size_t bytes)
    : body_(std::move(body)), stack_(stack), owns_stack_(stack.empty()) {
  if (owns_stack_) {
    // Only the pages that are touched take memory. A guard page lies below.
    const context::stack_context made =
        context::protected_fixedsize_stack(bytes).allocate();
    stack_ = {static_cast<char*>(made.sp) - made.size, made.size};
  }
  Restart();
#if PLUMBLINE_TSAN
  tsan_fiber_ = __tsan_create_fiber(0);
#endif
}

Fiber::~Fiber() {
#if PLUMBLINE_TSAN
  if (body_) __tsan_destroy_fiber(tsan_fiber_);
#endif
  if (!owns_stack_) return;
#if PLUMBLINE_ASAN
  __asan_unpoison_memory_region(stack_.data(), stack_.size());
#endif
  context::stack_context made;
  made.sp = stack_.data() + stack_.size();
  made.size = stack_.size();
  context::protected_fixedsize_stack().deallocate(made);
}

void Fiber::Restart() {
  context_ = context::detail::make_fcontext(stack_.data() + stack_.size(),
                                            stack_.size(), Entry::Run);
}

void Fiber::SwitchTo(Fiber& next) {
  next_ = &next;
  void* const target = next.context_;
#if PLUMBLINE_ASAN
  __sanitizer_start_switch_fiber(&asan_fake_stack_, next.stack_.data(),
                                 next.stack_.size());
#endif
#if PLUMBLINE_TSAN
  if (!body_) tsan_fiber_ = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(next.tsan_fiber_, 0);
#endif
  const context::detail::transfer_t from = PlumblineJump(target, this);
  Entered(*static_cast<Fiber*>(from.data), from.fctx);
}

// NOLINTNEXTLINE(readability-convert-member-functions-to-static)
void Fiber::Entered(Fiber& previous, void* its_context) {
#if PLUMBLINE_ASAN
  const void* bottom = nullptr;
  std::size_t bytes = 0;
  __sanitizer_finish_switch_fiber(asan_fake_stack_, &bottom, &bytes);
  previous.stack_ = {static_cast<char*>(const_cast<void*>(bottom)), bytes};
#endif
  previous.context_ = its_context;
}

}  // namespace plumbline::internal
