// Passes the failures that Catch2 meets in a schedule to FailAnAssertion. It
// sees those of every file, whether or not that includes Plumbline.

#ifndef PLUMBLINE_STRESS_SUBJECT_CATCH2_WATCHER_H_
#define PLUMBLINE_STRESS_SUBJECT_CATCH2_WATCHER_H_

#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject/catch2_hush.h"

namespace plumbline::internal {

inline void FailInCatch(const Catch::SourceLineInfo& place, std::string text,
                        const std::vector<Catch::MessageInfo>& messages = {}) {
  for (const Catch::MessageInfo& message : messages)
    text += "\n" + message.message;
  FailAnAssertion(place.file, static_cast<int>(place.line), text.c_str());
}

inline constexpr const char* kSectionInABody =
    "a SECTION cannot be inside a schedule; put it around the run";

#if CATCH_VERSION_MAJOR >= 3

// Listeners hear of an event before any reporter does.
class CatchListener : public Catch::EventListenerBase {
 public:
  using EventListenerBase::EventListenerBase;

  static std::string getDescription() {
    return "Makes a failure in a Plumbline schedule its violation";
  }

  void testCaseStarting(const Catch::TestCaseInfo& test) override {
    running = &test;
  }
  void testCaseEnded(const Catch::TestCaseStats& /*stats*/) override {
    running = nullptr;
  }

  void sectionStarting(const Catch::SectionInfo& section) override {
    if (ChangeHush(0)) FailInCatch(section.lineInfo, kSectionInABody);
  }

  void assertionEnded(const Catch::AssertionStats& stats) override {
    const Catch::AssertionResult& result = stats.assertionResult;
    if (result.isOk() || !ChangeHush(1)) return;
    FailInCatch(result.getSourceInfo(),
                Words(result) +
                    (result.hasExpandedExpression()
                         ? "\nwith expansion: " + result.getExpandedExpression()
                         : ""),
                stats.infoMessages);
  }

  static inline const Catch::TestCaseInfo* running = nullptr;

 private:
  static std::string Words(const Catch::AssertionResult& result) {
    const Catch::ResultWas::OfType type = result.getResultType();
    return (result.hasExpression()
                ? result.getExpressionInMacro()
                : std::string(result.getTestMacroName()) + ":") +
           (type == Catch::ResultWas::ThrewException        ? " threw:"
            : type == Catch::ResultWas::DidntThrowException ? " did not throw"
                                                            : "");
  }
};

inline const Catch::ListenerRegistrar<CatchListener> kCatchListener(
    "plumbline");

inline Watcher* WatchCatch() { return nullptr; }

inline void FindCatchTest(RunningTest& test) {
  if (CatchListener::running != nullptr)
    test.name = CatchListener::running->name;
}

#else

// It takes the place of the run's own. A listener would need a macro before
// Catch2 is included, and would slow every other test.
class CatchCapture : public Watcher, Catch::IResultCapture {
 public:
  CatchCapture() { Catch::getCurrentMutableContext().setResultCapture(this); }
  ~CatchCapture() override {
    Catch::getCurrentMutableContext().setResultCapture(real_);
  }

 private:
  using Info = Catch::AssertionInfo;
  using Reaction = Catch::AssertionReaction;

  void Fail(const Info& info, const std::string& detail) {
    if (Catch::shouldSuppressFailure(info.resultDisposition)) return;
    const std::string expression(info.capturedExpression);
    FailInCatch(info.lineInfo,
                std::string(info.macroName) +
                    (expression.empty() ? ":" : "( " + expression + " )") +
                    detail,
                messages_);
  }

  void handleExpr(const Info& info,
                  const Catch::ITransientExpression& expression,
                  Reaction& /*reaction*/) override {
    if (expression.getResult() != Catch::isFalseTest(info.resultDisposition))
      return;
    const Hush hush;
    std::ostringstream expansion;
    expression.streamReconstructedExpression(expansion);
    Fail(info, "\nwith expansion: " + expansion.str());
  }
  void handleMessage(const Info& info, Catch::ResultWas::OfType type,
                     const Catch::StringRef& text,
                     Reaction& /*reaction*/) override {
    if (!Catch::isOk(type)) Fail(info, "\n" + std::string(text));
  }
  void handleNonExpr(const Info& info, Catch::ResultWas::OfType type,
                     Reaction& /*reaction*/) override {
    if (!Catch::isOk(type)) Fail(info, "");
  }
  void handleUnexpectedExceptionNotThrown(const Info& info,
                                          Reaction& /*reaction*/) override {
    Fail(info, " did not throw");
  }
  void handleUnexpectedInflightException(const Info& info,
                                         const std::string& text,
                                         Reaction& /*reaction*/) override {
    Fail(info, " threw: " + text);
  }
  void handleIncomplete(const Info& info) override { Fail(info, " threw"); }
  void handleFatalErrorCondition(Catch::StringRef /*text*/) override {}

  void pushScopedMessage(const Catch::MessageInfo& message) override {
    messages_.push_back(message);
  }
  void popScopedMessage(const Catch::MessageInfo& message) override {
    std::erase(messages_, message);
  }
  void emplaceUnscopedMessage(
      const Catch::MessageBuilder& /*builder*/) override {}

  bool sectionStarted(const Catch::SectionInfo& section,
                      Catch::Counts& /*counts*/) override {
    FailInCatch(section.lineInfo, kSectionInABody);
    return false;
  }
  void sectionEnded(const Catch::SectionEndInfo& /*end*/) override {}
  void sectionEndedEarly(const Catch::SectionEndInfo& /*end*/) override {}
  Catch::IGeneratorTracker& acquireGeneratorTracker(
      Catch::StringRef /*name*/,
      const Catch::SourceLineInfo& /*place*/) override {
    throw std::logic_error("GENERATE cannot be inside a schedule");
  }

#ifdef CATCH_CONFIG_ENABLE_BENCHMARKING
  void benchmarkPreparing(const std::string& /*name*/) override {}
  void benchmarkStarting(const Catch::BenchmarkInfo& /*info*/) override {}
  void benchmarkEnded(const Catch::BenchmarkStats<>& /*stats*/) override {}
  void benchmarkFailed(const std::string& /*error*/) override {}
#endif

  bool lastAssertionPassed() override { return true; }
  void assertionPassed() override {}
  std::string getCurrentTestName() const override {
    return real_ != nullptr ? real_->getCurrentTestName() : "";
  }
  const Catch::AssertionResult* getLastResult() const override {
    return nullptr;
  }
  void exceptionEarlyReported() override {}

  Catch::IResultCapture* const real_ =
      Catch::getCurrentContext().getResultCapture();
  std::vector<Catch::MessageInfo> messages_;
};

inline Watcher* WatchCatch() { return new CatchCapture; }

inline void FindCatchTest(RunningTest& test) {
  if (const auto* capture = Catch::getCurrentContext().getResultCapture())
    test.name = capture->getCurrentTestName();
}

#endif

inline const bool kWatchesCatch2 =
    AddFramework(Framework::kCatch2, WatchCatch, FindCatchTest);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_CATCH2_WATCHER_H_
