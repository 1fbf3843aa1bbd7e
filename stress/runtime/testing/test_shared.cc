// A shared library that is instrumented, and asks for link-time optimisation.

#include "plumbline/stress/runtime/testing/test_support.h"

namespace vendor {

int IncrementInInstrumentedSharedLibrary(std::atomic<int>& count) {
  const int seen = count.load();
  count.store(seen + 1);
  return seen;
}

}  // namespace vendor
