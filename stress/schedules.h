// A test with no specification: it runs a function under many schedules.
//
//   plumbline::TestReport report = plumbline::RunSchedules([] {
//     Counter counter;
//     std::thread other([&] { counter.Add(1); });
//     counter.Add(1);
//     other.join();
//     assert(counter.Read() == 2);
//   });

#ifndef PLUMBLINE_STRESS_SCHEDULES_H_
#define PLUMBLINE_STRESS_SCHEDULES_H_

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "plumbline/stress/subject/run.h"

namespace plumbline {
namespace internal {

TestReport RunBody(std::string name, std::function<void()> body,
                   const TestOptions& options);

// The same, under the name of the test that is running.
TestReport RunBodyOfTest(const std::function<void()>& body,
                         const TestOptions& options);

}  // namespace internal

// The tag keeps apart the copies of a program that is built both ways.
#ifdef NDEBUG
#define PLUMBLINE_ASSERT_TAG "without_assert"
#else
#define PLUMBLINE_ASSERT_TAG "with_assert"
#endif

// A failed assertion, an exception, a data race, a deadlock and a crash are
// violations. The program must be built with plumbline_instrument. `body` runs
// in other processes, each time from the memory as it is now. The strategy
// "threads" stands for "random", and the options about calls have no effect.
[[nodiscard, gnu::abi_tag(PLUMBLINE_ASSERT_TAG)]] inline TestReport
RunSchedules(std::function<void()> body, const TestOptions& options = {}) {
  TestReport report = internal::RunBody("body", std::move(body), options);
#ifdef NDEBUG
  if (report.passed())
    report.text += "NDEBUG is defined, so assert checked nothing.\n";
#endif
  return report;
}

#undef PLUMBLINE_ASSERT_TAG

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SCHEDULES_H_
