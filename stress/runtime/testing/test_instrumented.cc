// A static library that is instrumented, and fortified where it is optimised.

#if defined(__OPTIMIZE__) && !defined(_FORTIFY_SOURCE)
#define _FORTIFY_SOURCE 2  // NOLINT(bugprone-reserved-identifier)
#endif

#include <cstring>

#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {

int IncrementInInstrumentedLibrary(std::atomic<int>& count) {
  return SharedIncrement(count);
}

void CopyFortified(std::array<char, 40>& to, const std::array<char, 40>& from) {
  std::memcpy(to.data(), from.data(), to.size());
}

}  // namespace plumbline::internal
