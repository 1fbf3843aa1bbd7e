#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {

int IncrementInPrecompiledLibrary(std::atomic<int>& count) {
  return SharedIncrement(count);
}

int OnlyPrecompiled(std::atomic<int>& count) { return count.fetch_add(1); }

}  // namespace plumbline::internal
