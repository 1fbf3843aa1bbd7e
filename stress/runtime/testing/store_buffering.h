// The classic weak outcome, as a subject to vary.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_STORE_BUFFERING_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_STORE_BUFFERING_H_

#include <array>
#include <atomic>
#include <functional>

#include "plumbline/stress/subject.h"

namespace plumbline::internal {

struct TwoFlags {
  std::array<std::atomic<int>, 2> raised{};
  std::array<bool, 2> saw_the_other{};
};

// Each of two threads raises its flag, runs `between`, and looks at the
// other's. At least one must see it.
inline Subject<TwoFlags, int> StoreBuffering(
    const std::function<void()>& between = [] {}) {
  Subject<TwoFlags, int> subject;
  subject.Op(
      "meet",
      [between](TwoFlags& flags, int me) {
        flags.raised[me].store(1, std::memory_order_release);
        between();
        const int other = flags.raised[1 - me].load(std::memory_order_acquire);
        flags.saw_the_other[me] = other == 1;
      },
      [](int&, int) {});
  subject.Scenario({[](Caller& me) { me.Call("meet", 0); },
                    [](Caller& me) { me.Call("meet", 1); }});
  subject.Invariant("they met", [](TwoFlags& flags) {
    return flags.saw_the_other[0] || flags.saw_the_other[1];
  });
  return subject;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_STORE_BUFFERING_H_
