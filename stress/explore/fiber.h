// A function on a stack of its own, which runs only when it is switched to.
// Boost.Context switches the stacks, and the sanitizers are told of each
// switch.

#ifndef PLUMBLINE_STRESS_EXPLORE_FIBER_H_
#define PLUMBLINE_STRESS_EXPLORE_FIBER_H_

#include <cstddef>
#include <functional>
#include <span>

namespace plumbline::internal {

class Fiber {
 public:
  // Stands for whatever stack first switches away through it.
  Fiber() = default;

  // `body` starts at the first switch to it, and again whenever it returns. It
  // must not throw. With no `stack`, it gets one of `bytes`. Destroying the
  // fiber does not unwind it.
  Fiber(std::function<void()> body, std::span<char> stack, std::size_t bytes);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  ~Fiber();

  // For the one that is running. It returns when another switches back.
  void SwitchTo(Fiber& next);

  // Forgets where it was, without unwinding.
  void Restart();

 private:
  struct Entry;

  void Entered(Fiber& previous, void* its_context);

  void* context_ = nullptr;
  Fiber* next_ = nullptr;
  std::function<void()> body_;
  std::span<char> stack_;
  bool owns_stack_ = false;

  [[maybe_unused]] void* asan_fake_stack_ = nullptr;
  [[maybe_unused]] void* tsan_fiber_ = nullptr;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_FIBER_H_
