// Plumbline's assertions for GoogleTest. Link with plumbline::gtest.
//
//   EXPECT_LINEARIZABLE(subject);
//   ASSERT_LINEARIZABLE(subject, {.threads = 8});
//   EXPECT_SCHEDULES_PASS([] { /* Starts threads, and uses EXPECT_EQ. */ });
//
// It is quick to compile, for it has only those, and a Subject with a built-in
// model. gtest.h adds all the rest.

#ifndef PLUMBLINE_STRESS_EXPECT_H_
#define PLUMBLINE_STRESS_EXPECT_H_

#include <gtest/gtest-spi.h>
#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <string>

#include "plumbline/stress/subject/declarations.h"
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

namespace plumbline::internal {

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

// For the XML. Those of a failure stay through later passes.
inline void RecordInGoogleTest(bool passed, const char* key,
                               const std::string& value) {
  if (!passed || !::testing::Test::HasFailure())
    ::testing::Test::RecordProperty(key, value);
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
    const TestEnding ending = RunAndPublish(body, options, RecordInGoogleTest);
    failed_ = !ending.passed;
    if (passed_ != nullptr) *passed_ = !failed_;
    return message_ << ending.text;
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
TestEnding RunInTest(const Subject<Object, Reference>& subject,
                     const TestOptions& options = {}) {
  return RunAndPublish(SubjectAccess::PlanOf(subject), options,
                       RecordInGoogleTest);
}

inline ::testing::AssertionResult Passes(const char* /*expression*/,
                                         const TestEnding& ending) {
  if (ending.passed) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << ending.text;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPECT_H_
