// Plumbline in a GoogleTest case. Link with plumbline::gtest.
//
//   EXPECT_LINEARIZABLE(subject);
//   ASSERT_LINEARIZABLE(subject, {.threads = 8});
//   EXPECT_SCHEDULES_PASS([] { /* Starts threads, and uses EXPECT_EQ. */ });
//   EXPECT_THAT(recorder.TakeHistory(), plumbline::IsLinearizable());

#ifndef PLUMBLINE_STRESS_GTEST_H_
#define PLUMBLINE_STRESS_GTEST_H_

#include <gmock/gmock.h>
#include <gtest/gtest-spi.h>
#include <gtest/gtest.h>

#include <functional>
#include <iostream>
#include <memory>
#include <ostream>
#include <string>
#include <utility>

#include "plumbline/checkers/check.h"
#include "plumbline/core/recorder.h"
#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject.h"

// Runs a Subject, with any TestOptions. All but a pass fails the case.
#define EXPECT_LINEARIZABLE(...)                     \
  EXPECT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunInTest(__VA_ARGS__))
#define ASSERT_LINEARIZABLE(...)                     \
  ASSERT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunInTest(__VA_ARGS__))

// Takes what RunSchedules does.
#define EXPECT_SCHEDULES_PASS(...)                   \
  EXPECT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunBodyInTest(__VA_ARGS__))
#define ASSERT_SCHEDULES_PASS(...)                   \
  ASSERT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunBodyInTest(__VA_ARGS__))

namespace plumbline {
namespace internal {

// What fails in a worker process would otherwise stay there.
class AssertionWatcher : public ::testing::ScopedFakeTestPartResultReporter {
 public:
  AssertionWatcher()
      : ScopedFakeTestPartResultReporter(INTERCEPT_ALL_THREADS, nullptr) {}

  void ReportTestPartResult(const ::testing::TestPartResult& result) override {
    if (result.failed())
      FailAnAssertion(result.file_name(), result.line_number(),
                      result.summary());
  }
};

inline const bool kWatchesAssertions =
    WatchAssertionsWith([]() -> std::shared_ptr<void> {
      return std::make_shared<AssertionWatcher>();
    });

inline TestReport RunBodyInTest(std::function<void()> body,
                                const TestOptions& options = {}) {
  const ::testing::TestInfo* test =
      ::testing::UnitTest::GetInstance()->current_test_info();
  return RunBody(test != nullptr ? test->name() : "body", std::move(body),
                 options);
}

template <typename Object, typename Reference>
TestReport RunInTest(const Subject<Object, Reference>& subject,
                     const TestOptions& options = {}) {
  TestReport report = subject.Run(options);
  if (report.passed() && report.overlapping == 0 && report.schedules == 0 &&
      report.saved.empty()) {
    std::cerr << "warning: nothing concurrent was tested: " << report.text;
  }
  return report;
}

inline ::testing::AssertionResult Passes(const char* /*expression*/,
                                         const TestReport& report) {
  if (report.passed()) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << report.text;
}

class LinearizableMatcher {
 public:
  using is_gtest_matcher = void;

  explicit LinearizableMatcher(CheckOptions options)
      : options_(std::move(options)) {}

  bool MatchAndExplain(const History& history, std::ostream* why) const {
    const absl::StatusOr<CheckResult> result = Check(history, options_);
    if (!result.ok() || result->verdict == Verdict::kUndecided) {
      // Not a mere mismatch, or Not(IsLinearizable()) would pass on it.
      ADD_FAILURE() << "no verdict: "
                    << (result.ok() ? result->reason
                                    : std::string(result.status().message()));
      return false;
    }
    const bool passed = result->verdict == Verdict::kLinearizable;
    if (!passed && why != nullptr)
      *why << "but\n" << ExplainAndSave(history, options_, *result);
    return passed;
  }

  void DescribeTo(std::ostream* out) const { *out << "is " << Condition(); }
  void DescribeNegationTo(std::ostream* out) const {
    *out << "is not " << Condition();
  }

 private:
  std::string_view Condition() const {
    return VerdictNameUnder(options_.consistency, Verdict::kLinearizable);
  }

  CheckOptions options_;
};

}  // namespace internal

// Matches a History. One that gets no verdict fails the case, even under Not.
inline internal::LinearizableMatcher IsLinearizable(CheckOptions options = {}) {
  return internal::LinearizableMatcher(std::move(options));
}

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_GTEST_H_
