// Assertions that fail in the code under test: C's, and a test framework's.

#ifndef PLUMBLINE_STRESS_RUNTIME_ASSERTIONS_H_
#define PLUMBLINE_STRESS_RUNTIME_ASSERTIONS_H_

namespace plumbline::internal {

// See fail_under_test.
void FailUnderTest(const char* verb, const char* file, int line,
                   const char* detail);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ASSERTIONS_H_
