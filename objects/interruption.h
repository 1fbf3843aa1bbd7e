// For tests: forces an interleaving on one thread, by running other processes'
// calls in the middle of one.

#ifndef PLUMBLINE_OBJECTS_INTERRUPTION_H_
#define PLUMBLINE_OBJECTS_INTERRUPTION_H_

#include <functional>
#include <utility>

#include "plumbline/core/access.h"

namespace plumbline::internal {

// Runs `action` once, after the thread has taken `steps` more steps.
class Interruption : private AccessHook {
 public:
  Interruption(int steps, std::function<void()> action)
      : steps_(steps), action_(std::move(action)), scope_(*this) {}

 private:
  void BeforeAccess(const Access& /*access*/) override {
    if (steps_-- == 0) action_();
  }

  int steps_;
  std::function<void()> action_;
  ScopedAccessHook scope_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_INTERRUPTION_H_
