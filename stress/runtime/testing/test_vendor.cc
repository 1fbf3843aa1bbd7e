// A shared library that is not instrumented.

#include "plumbline/stress/runtime/testing/test_support.h"

namespace vendor {

void LockInSharedLibrary(std::atomic<int>& lock) {
  while (lock.exchange(1, std::memory_order_acquire) != 0) {
  }
}

void UnlockInSharedLibrary(std::atomic<int>& lock) {
  lock.store(0, std::memory_order_release);
}

int CountCallsInSharedLibrary() {
  static int calls = 0;
  return ++calls;
}

int CountThreadsCallsInSharedLibrary() {
  thread_local int calls = 0;
  return ++calls;
}

}  // namespace vendor
