#include "plumbline/stress/subject/framework.h"

#include <array>
#include <iostream>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/host.h"

namespace plumbline::internal {

// A function that each framework has, if the program is linked with it.
[[gnu::weak]] void InstanceOfGoogleTest() asm(
    "_ZN7testing8UnitTest11GetInstanceEv");
[[gnu::weak]] void CompletionOfCatch2() asm(
    "_ZN5Catch16AssertionHandler8completeEv");
[[gnu::weak]] void OptionsOfDoctest() asm("_ZN7doctest17getContextOptionsEv");

namespace {

struct Hooks {
  Watcher* (*watch)() = nullptr;
  void (*find_test)(RunningTest& test) = nullptr;
};

constexpr std::size_t kFrameworks = 3;
constinit std::array<Hooks, kFrameworks> hooks_of_framework{};

std::shared_ptr<void> WatchEveryFramework() {
  const auto watchers =
      std::make_shared<std::array<std::unique_ptr<Watcher>, kFrameworks>>();
  for (std::size_t i = 0; i < kFrameworks; ++i) {
    if (hooks_of_framework[i].watch != nullptr)
      (*watchers)[i].reset(hooks_of_framework[i].watch());
  }
  return watchers;
}

}  // namespace

Watcher::~Watcher() = default;

bool AddFramework(Framework framework, Watcher* (*watch)(),
                  void (*find_test)(RunningTest& test)) noexcept {
  hooks_of_framework[static_cast<int>(framework)] = {watch, find_test};
  watch_assertions = WatchEveryFramework;
  return true;
}

bool IsUnwatched(Framework framework) {
  const std::array marks = {&InstanceOfGoogleTest, &CompletionOfCatch2,
                            &OptionsOfDoctest};
  const int index = static_cast<int>(framework);
  return marks[index] != nullptr && hooks_of_framework[index].watch == nullptr;
}

RunningTest FindRunningTest(Framework* framework) {
  RunningTest test;
  for (std::size_t i = 0; i < kFrameworks && test.name.empty(); ++i) {
    if (hooks_of_framework[i].find_test != nullptr)
      hooks_of_framework[i].find_test(test);
    if (framework != nullptr) *framework = static_cast<Framework>(i);
  }
  return test;
}

bool ChangeHush(int change) {
  return hush_under_test != nullptr && hush_under_test(change);
}

std::string NotesOn(const TestReport& report) {
  const bool in_vain = report.passed() && report.overlapping == 0 &&
                       report.schedules == 0 && report.saved.empty();
  return Concat(
      report.reach, report.coverage, report.audit,
      in_vain ? "warning: nothing concurrent was tested: " + report.text : "");
}

void PrintNotes(const TestReport& report) {
  const std::string usual = report.reach + report.coverage + report.audit;
  Print(usual);
  std::cerr << NotesOn(report).substr(usual.size());
}

void ListProperties(const TestReport& report,
                    void (*record)(const std::string& key,
                                   const std::string& value)) {
  record("plumbline_seed", Concat(report.seed));
  if (report.passed()) return;
  record("plumbline_replay", report.command);
  record("plumbline_history", Printable(report.saved));
  record("plumbline_page", Printable(report.page));
}

void Print(const std::string& text) { std::cout << text << std::flush; }

bool PrintingIsCaptured() {
  return dynamic_cast<std::stringbuf*>(std::cout.rdbuf()) != nullptr;
}

HistoryMatch::HistoryMatch(const History& history, const CheckOptions& options)
    : history_(history), options_(options) {
  absl::StatusOr<CheckResult> result = Check(history, options);
  result_ = result.ok()
                ? *std::move(result)
                : CheckResult{.reason = std::string(result.status().message())};
  if (result_.verdict == Verdict::kUndecided)
    trouble_ = Printable("no verdict: " + result_.reason);
}

HistoryMatch::~HistoryMatch() = default;

bool HistoryMatch::MatchesOrThrow() const {
  if (!trouble_.empty()) throw std::runtime_error(trouble_);
  return matches();
}

std::string HistoryMatch::Explain() const {
  return ExplainAndSave(history_, options_, result_);
}

std::string ConditionOf(const CheckOptions& options) {
  return std::string(
      VerdictNameUnder(options.consistency, Verdict::kLinearizable));
}

}  // namespace plumbline::internal
