// For the test of what the linker keeps.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_

#include <atomic>

namespace plumbline::internal {

// Loses updates. Both libraries below hold a copy of it.
[[gnu::noinline]] inline int SharedIncrement(std::atomic<int>& count) {
  const int seen = count.load();
  count.store(seen + 1);
  return seen;
}

int IncrementInInstrumentedLibrary(std::atomic<int>& count);
int IncrementInPrecompiledLibrary(std::atomic<int>& count);

// Has no copy anywhere that is instrumented.
int OnlyPrecompiled(std::atomic<int>& count);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_
