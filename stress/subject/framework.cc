#include "plumbline/stress/subject/framework.h"

#include <array>
#include <iostream>
#include <memory>
#include <sstream>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/schedules.h"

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

TestEnding PublishReport(const TestReport& report, RecordProperty record) {
  const std::string usual = report.reach + report.coverage + report.audit;
  Print(usual);
  std::cerr << NotesOn(report).substr(usual.size());
  record(report.passed(), "plumbline_seed", Concat(report.seed));
  if (!report.passed()) {
    record(false, "plumbline_replay", report.command);
    record(false, "plumbline_history", Printable(report.saved));
    record(false, "plumbline_page", Printable(report.page));
  }
  return {report.passed(), report.text};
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

TestEnding RunAndPublish(const Plan& plan, const TestOptions& options,
                         RecordProperty record) {
  return PublishReport(RunPlan(plan, options), record);
}

TestEnding RunAndPublish(const std::function<void()>& body,
                         const TestOptions& options, RecordProperty record) {
  return PublishReport(RunBodyOfTest(body, options), record);
}

void Print(const std::string& text) { std::cout << text << std::flush; }

bool PrintingIsCaptured() {
  return dynamic_cast<std::stringbuf*>(std::cout.rdbuf()) != nullptr;
}

}  // namespace plumbline::internal
