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
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <utility>

#include "plumbline/checkers/check.h"
#include "plumbline/core/recorder.h"
#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject.h"
#include "plumbline/stress/subject/framework.h"

// Runs a Subject, with any TestOptions. All but a pass fails the case.
#define EXPECT_LINEARIZABLE(...)                     \
  EXPECT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunInTest(__VA_ARGS__))
#define ASSERT_LINEARIZABLE(...)                     \
  ASSERT_PRED_FORMAT1(::plumbline::internal::Passes, \
                      ::plumbline::internal::RunInTest(__VA_ARGS__))

// These take what RunSchedules does. They have no parameters of their own,
// since compilers give all the code in a macro's argument one line.
#define EXPECT_SCHEDULES_PASS \
  ::plumbline::internal::BodyCheck(__FILE__, __LINE__, nullptr)
#define ASSERT_SCHEDULES_PASS                                             \
  for (::std::optional<bool> plumbline_passed; plumbline_passed != true;) \
    if (plumbline_passed.has_value())                                     \
      return;                                                             \
    else                                                                  \
      ::plumbline::internal::BodyCheck(__FILE__, __LINE__, &plumbline_passed)

namespace plumbline {
namespace internal {

class AssertionWatcher : public Watcher,
                         ::testing::ScopedFakeTestPartResultReporter {
 public:
  AssertionWatcher()
      : ScopedFakeTestPartResultReporter(INTERCEPT_ALL_THREADS, nullptr) {}

  void ReportTestPartResult(const ::testing::TestPartResult& result) override {
    if (result.failed())
      FailAnAssertion(result.file_name(), result.line_number(),
                      result.summary());
  }
};

inline const bool kWatchesGoogleTest = AddFramework(
    Framework::kGoogleTest, []() -> Watcher* { return new AssertionWatcher; },
    [](RunningTest& running) {
      const ::testing::TestInfo* test =
          ::testing::UnitTest::GetInstance()->current_test_info();
      if (test == nullptr) return;
      running.name = test->name();
      running.suite = test->test_suite_name();
      running.start = test->result()->start_timestamp();
    });

// Prints its notes, and gives the XML its properties. Those of a failure stay
// through later passes.
inline void Publish(const TestReport& report) {
  PrintNotes(report);
  if (!report.passed() || !::testing::Test::HasFailure())
    ListProperties(report,
                   [](const std::string& key, const std::string& value) {
                     ::testing::Test::RecordProperty(key, value);
                   });
}

// Reports at the end of its statement, with whatever was streamed into it.
class BodyCheck {
 public:
  // With `passed`, which it sets, a failure is fatal.
  BodyCheck(const char* file, int line, std::optional<bool>* passed)
      : file_(file), line_(line), passed_(passed) {}
  BodyCheck(const BodyCheck&) = delete;
  BodyCheck& operator=(const BodyCheck&) = delete;

  // It throws under --gtest_throw_on_failure.
  ~BodyCheck() noexcept(false) {
    if (failed_) Fail();
  }

  ::testing::Message& operator()(const std::function<void()>& body,
                                 const TestOptions& options = {}) {
    const TestReport report = RunBodyOfTest(body, options);
    Publish(report);
    failed_ = !report.passed();
    if (passed_ != nullptr) *passed_ = !failed_;
    return message_ << report.text;
  }

 private:
  // From GoogleTest 1.13 on, GTEST_FAIL_AT returns, as no destructor may.
  void Fail() const {
    if (passed_ != nullptr) {
      GTEST_FAIL_AT(file_, line_) << message_;
    } else {
      ADD_FAILURE_AT(file_, line_) << message_;
    }
  }

  const char* file_;
  int line_;
  std::optional<bool>* passed_;
  bool failed_ = false;
  ::testing::Message message_;
};

template <typename Object, typename Reference>
TestReport RunInTest(const Subject<Object, Reference>& subject,
                     const TestOptions& options = {}) {
  return subject.Run(options);
}

inline ::testing::AssertionResult Passes(const char* /*expression*/,
                                         const TestReport& report) {
  Publish(report);
  if (report.passed()) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << report.text;
}

class LinearizableMatcher {
 public:
  using is_gtest_matcher = void;

  explicit LinearizableMatcher(CheckOptions options)
      : options_(std::move(options)) {}

  bool MatchAndExplain(const History& history, std::ostream* why) const {
    const HistoryMatch match(history, options_);
    if (!match.trouble().empty()) {
      ADD_FAILURE() << match.trouble();
    } else if (!match.matches() && why != nullptr) {
      *why << "but\n" << match.Explain();
    }
    return match.matches();
  }

  void DescribeTo(std::ostream* out) const {
    *out << "is " << ConditionOf(options_);
  }
  void DescribeNegationTo(std::ostream* out) const {
    *out << "is not " << ConditionOf(options_);
  }

 private:
  CheckOptions options_;
};

}  // namespace internal

// Matches a History. One that gets no verdict fails the case, even under Not.
inline internal::LinearizableMatcher IsLinearizable(CheckOptions options = {}) {
  return internal::LinearizableMatcher(std::move(options));
}

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_GTEST_H_
