#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {

int IncrementInInstrumentedLibrary(std::atomic<int>& count) {
  return SharedIncrement(count);
}

}  // namespace plumbline::internal
