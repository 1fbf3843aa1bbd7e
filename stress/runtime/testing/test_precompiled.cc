#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {

int IncrementInPrecompiledLibrary(std::atomic<int>& count) {
  return SharedIncrement(count);
}

int OnlyPrecompiled(std::atomic<int>& count) { return count.fetch_add(1); }

}  // namespace plumbline::internal

namespace vendor {

// With built-ins, of which there is no instrumented copy.
void LockInStaticLibrary(std::atomic<int>& lock) {
  while (__atomic_exchange_n(reinterpret_cast<int*>(&lock), 1,
                             __ATOMIC_ACQUIRE) != 0) {
  }
}

void UnlockInStaticLibrary(std::atomic<int>& lock) {
  __atomic_store_n(reinterpret_cast<int*>(&lock), 0, __ATOMIC_RELEASE);
}

int CountThreadsCallsInStaticLibrary() {
  thread_local int calls = 0;
  return ++calls;
}

}  // namespace vendor
