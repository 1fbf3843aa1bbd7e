// Passes the failures that doctest meets in a schedule to FailAnAssertion. It
// sees those of every file, whether or not that includes Plumbline.

#ifndef PLUMBLINE_STRESS_SUBJECT_DOCTEST_WATCHER_H_
#define PLUMBLINE_STRESS_SUBJECT_DOCTEST_WATCHER_H_

#if defined(DOCTEST_LIBRARY_INCLUDED)
// It is there.
#elif __has_include(<doctest/doctest.h>)
#include <doctest/doctest.h>
#elif __has_include(<doctest.h>)
#include <doctest.h>
#else
#error \
    "Plumbline: include doctest first, or install it: apt-get install doctest-dev"
#endif

#include <sstream>
#include <string>
#include <type_traits>
#include <utility>

#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject/framework.h"

namespace plumbline::internal {

// In a test, doctest counts each assertion in atomics, which would order the
// threads and so hide their races. Outside one it counts nothing, and gives
// failures to a handler. So this tells it that no test is running.
class DoctestWatcher : public Watcher {
 public:
  DoctestWatcher() {
    // Only the running Context could set the handler. A Context is just a
    // pointer to its state, which begins with its options.
    static_assert(std::is_standard_layout_v<doctest::Context> &&
                  sizeof(doctest::Context) == sizeof(void*));
    using Inside = doctest::detail::ContextState;
    doctest::Context stand_in;
    Inside*& state = *reinterpret_cast<Inside**>(&stand_in);
    Inside* const own = std::exchange(
        state, reinterpret_cast<Inside*>(const_cast<doctest::ContextOptions*>(
                   doctest::getContextOptions())));
    stand_in.setAssertHandler(OnFailure);
    state = own;
  }
  ~DoctestWatcher() override {
    doctest::is_running_in_test = was_running_;
    if (std::ostream* out = doctest::getContextOptions()->cout) out->clear();
  }

  static void Fail(const char* file, int line, const std::string& words) {
    std::ostringstream text;
    text << words;
    for (int i = 0; i < doctest::IReporter::get_num_active_contexts(); ++i) {
      text << '\n';
      doctest::IReporter::get_active_contexts()[i]->stringify(&text);
    }
    FailAnAssertion(file, line, text.str().c_str());
  }

 private:
  static void OnFailure(const doctest::AssertData& data) {
    if ((data.m_at & doctest::assertType::is_warn) != 0) return;
    ChangeHush(1);
    const bool compares = (data.m_at & doctest::assertType::is_normal) != 0;
    Fail(data.m_file, data.m_line,
         std::string(doctest::assertString(data.m_at)) + "( " + data.m_expr +
             " )" +
             (data.m_threw ? std::string(" threw: ") + data.m_exception.c_str()
              : compares   ? std::string("\nvalues: ") + data.m_decomp.c_str()
                           : " did not throw"));
  }

  const bool was_running_ = std::exchange(doctest::is_running_in_test, false);
};

// FAIL and MESSAGE always go to the reporters, and to listeners before those.
class DoctestListener : public doctest::IReporter {
 public:
  explicit DoctestListener(const doctest::ContextOptions& options)
      : options_(options) {}

  void log_message(const doctest::MessageData& data) override {
    if (!ChangeHush(0)) return;
    if ((data.m_severity & doctest::assertType::is_warn) == 0) {
      ChangeHush(1);
      DoctestWatcher::Fail(data.m_file, data.m_line,
                           std::string("FAIL: ") + data.m_string.c_str());
    }
    // A worker must write nothing into the report.
    options_.cout->clear(std::ios::badbit);
  }

  void subcase_start(const doctest::SubcaseSignature& subcase) override {
    if (ChangeHush(0))
      FailAnAssertion(
          subcase.m_file, subcase.m_line,
          "a SUBCASE cannot be inside a schedule; put it around the run");
  }

  void report_query(const doctest::QueryData& /*query*/) override {}
  void test_run_start() override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_start(const doctest::TestCaseData& /*test*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*test*/) override {}
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*e*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*test*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*data*/) override {}

 private:
  const doctest::ContextOptions& options_;
};

inline const int kDoctestListener = doctest::registerReporter<DoctestListener>(
    "plumbline", 0, /*isReporter=*/false);

inline const bool kWatchesDoctest = AddFramework(
    Framework::kDoctest,
    []() -> Watcher* {
      return doctest::getContextOptions() != nullptr ? new DoctestWatcher
                                                     : nullptr;
    },
    [](RunningTest& running) {
      if (!doctest::is_running_in_test) return;
      if (const auto* test = doctest::getContextOptions()->currentTest)
        running = {test->m_name, test->m_test_suite, test->m_line};
    });

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_DOCTEST_WATCHER_H_
