// The assertions that Catch2 and doctest get. The header of each defines
// PLUMBLINE_TELL_FRAMEWORK as its Tell.

#ifndef PLUMBLINE_STRESS_SUBJECT_CHECK_MACROS_H_
#define PLUMBLINE_STRESS_SUBJECT_CHECK_MACROS_H_

#include <functional>

#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject.h"

// They have no parameters of their own, since compilers give all the code in a
// macro's argument one line.
#define CHECK_LINEARIZABLE PLUMBLINE_ASSERTION("CHECK_LINEARIZABLE", false).Run
#define REQUIRE_LINEARIZABLE \
  PLUMBLINE_ASSERTION("REQUIRE_LINEARIZABLE", true).Run
#define CHECK_SCHEDULES_PASS \
  PLUMBLINE_ASSERTION("CHECK_SCHEDULES_PASS", false).RunBody
#define REQUIRE_SCHEDULES_PASS \
  PLUMBLINE_ASSERTION("REQUIRE_SCHEDULES_PASS", true).RunBody

#define PLUMBLINE_ASSERTION(macro, fatal)                      \
  ::plumbline::internal::Assertion {                           \
    PLUMBLINE_TELL_FRAMEWORK, macro, __FILE__, __LINE__, fatal \
  }

namespace plumbline::internal {

struct Assertion {
  // Counts it as passed or failed. It throws if it is fatal and has failed.
  using Tell = void (*)(const Assertion& assertion, const TestReport& report);

  template <typename Object, typename Reference>
  void Run(const Subject<Object, Reference>& subject,
           const TestOptions& options = {}) const {
    tell(*this, subject.Run(options));
  }

  void RunBody(const std::function<void()>& body,
               const TestOptions& options = {}) const {
    tell(*this, RunBodyOfTest(body, options));
  }

  Tell tell;
  const char* macro;
  const char* file;
  int line;
  bool fatal;
};

// "MyQueue: violation (4 threads, ...)".
inline std::string HeadlineOf(const TestReport& report) {
  return report.text.substr(0, report.text.find('\n'));
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_CHECK_MACROS_H_
