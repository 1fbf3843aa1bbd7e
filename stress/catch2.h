// Plumbline in a test case of Catch2, version 2 or 3. Link with
// plumbline::plumbline. docs/frameworks.md is the guide.
//
//   CHECK_LINEARIZABLE(subject);
//   REQUIRE_LINEARIZABLE(subject, {.threads = 8});
//   CHECK_SCHEDULES_PASS([] { /* Starts threads, and uses CHECK. */ });
//   CHECK_THAT(recorder.TakeHistory(), plumbline::IsLinearizable());

#ifndef PLUMBLINE_STRESS_CATCH2_H_
#define PLUMBLINE_STRESS_CATCH2_H_

#include <string>
#include <utility>

#include "plumbline/core/recorder.h"
#include "plumbline/stress/subject/catch2_watcher.h"
#include "plumbline/stress/subject/check_macros.h"
#include "plumbline/stress/subject/history_match.h"

#define PLUMBLINE_TELL_FRAMEWORK ::plumbline::internal::TellCatch

namespace plumbline {
namespace internal {

// The console reporter would break the report's tables, paths and command at 80
// columns, so they are printed beside its message.
inline void TellCatch(const Assertion& assertion, const TestReport& report) {
  Catch::AssertionHandler handler(
      assertion.macro,
      {assertion.file, static_cast<std::size_t>(assertion.line)},
      Catch::StringRef(),
      assertion.fatal ? Catch::ResultDisposition::Normal
                      : Catch::ResultDisposition::ContinueOnFailure);
  const bool in_full = !report.passed() && PrintingIsCaptured();
  handler.handleMessage(
      report.passed() ? Catch::ResultWas::Ok
                      : Catch::ResultWas::ExplicitFailure,
      std::string(in_full ? report.text : HeadlineOf(report)));
  Print(report.passed() ? NotesOn(report) : report.text);
  handler.complete();
}

#if CATCH_VERSION_MAJOR >= 3
using CatchMatcherBase = Catch::Matchers::MatcherBase<History>;
#else
using CatchMatcherBase = Catch::MatcherBase<History>;
#endif

class CatchMatcher : public CatchMatcherBase {
 public:
  explicit CatchMatcher(CheckOptions options) : options_(std::move(options)) {}

  // Catch2 may ask for the words when the history is gone.
  bool match(const History& history) const override {
    const HistoryMatch checked(history, options_);
    const bool matches = checked.MatchesOrThrow();
    why_not_ = matches ? "" : ", but\n" + checked.Explain();
    ForgetWords(*this);
    return matches;
  }

  std::string describe() const override {
    return "is " + ConditionOf(options_) + why_not_;
  }

 private:
  // Older versions keep the first description.
  template <typename Self>
  static void ForgetWords(const Self& self) {
    if constexpr (requires { self.m_cachedToString; })
      self.m_cachedToString.clear();
  }

  CheckOptions options_;
  mutable std::string why_not_;
};

}  // namespace internal

// The namespace keeps it apart from those of other frameworks.
inline namespace for_catch2 {

// Matches a History. One that gets no verdict fails the case, even under `!`.
inline internal::CatchMatcher IsLinearizable(CheckOptions options = {}) {
  return internal::CatchMatcher(std::move(options));
}

}  // namespace for_catch2
}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_CATCH2_H_
