// A function on a stack of its own, which runs only when resumed. Boost.Context
// switches the stacks, and the sanitizers are told of each switch.

#ifndef PLUMBLINE_STRESS_EXPLORE_FIBER_H_
#define PLUMBLINE_STRESS_EXPLORE_FIBER_H_

#include <cstddef>
#include <functional>

namespace plumbline::internal {

class Fiber {
 public:
  // `body` starts at the first Resume, and again whenever it has returned. It
  // must not throw. Destroying the fiber does not unwind it.
  explicit Fiber(std::function<void()> body);
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;
  ~Fiber();

  // From outside: runs it until it suspends or its body returns.
  void Resume();

  // From inside.
  void Suspend();

 private:
  struct Entry;

  void Entered(void* caller);

  std::function<void()> body_;
  void* stack_top_;
  std::size_t stack_bytes_;
  void* other_side_;  // Where the next switch goes.

  // For the sanitizers.
  [[maybe_unused]] void* fake_stack_ = nullptr;
  [[maybe_unused]] const void* caller_stack_ = nullptr;
  [[maybe_unused]] std::size_t caller_stack_bytes_ = 0;
  [[maybe_unused]] void* sanitizer_fiber_ = nullptr;
  [[maybe_unused]] void* sanitizer_caller_ = nullptr;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_FIBER_H_
