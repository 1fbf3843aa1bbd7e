// What the tests' libraries hold.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_

#include <array>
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

void CopyFortified(std::array<char, 40>& to, const std::array<char, 40>& from);

}  // namespace plumbline::internal

// Somebody else's code, which the runtime does not take for its own.
namespace vendor {

void LockInSharedLibrary(std::atomic<int>& lock);
void UnlockInSharedLibrary(std::atomic<int>& lock);
void LockInStaticLibrary(std::atomic<int>& lock);
void UnlockInStaticLibrary(std::atomic<int>& lock);

// Each returns how often it has been called, or been called by this thread.
int CountCallsInSharedLibrary();
int CountThreadsCallsInSharedLibrary();
int CountThreadsCallsInStaticLibrary();

// Loses updates.
int IncrementInInstrumentedSharedLibrary(std::atomic<int>& count);

}  // namespace vendor

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_TEST_SUPPORT_H_
