// What the tests of instrumented code share.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_FIXTURE_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_FIXTURE_H_

#include <chrono>
#include <string>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/gtest.h"

namespace plumbline::internal {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

inline auto Passed() { return HasSubstr(": linearizable ("); }
inline auto Proved() { return AllOf(Passed(), HasSubstr(", complete)")); }
inline auto Found(const std::string& words) {
  return AllOf(HasSubstr(": violation ("), HasSubstr(words));
}

// Every schedule of two threads that make one call each.
inline TestOptions Everything() {
  return {.threads = 2,
          .round_operations = 1,
          .shrink = false,
          .strategy = "exhaustive",
          .schedules = 100'000};
}

template <typename Mutex>
struct Guarded {
  Mutex mutex;
  int count = 0;
};

class UnmodifiedTest : public ::testing::Test {
 protected:
  // The report's text on one line. A violation must replay to the same.
  template <typename S>
  std::string Explored(const S& subject, TestOptions options = {}) {
    options.seed = 1;
    options.out = out_.path();
    if (options.strategy == "threads") options.strategy = "random";
    if (!options.schedules) options.schedules = 300;
    const TestReport report = subject.Run(options);
    if (report.verdict == Verdict::kViolation) {
      options.replay = report.saved;
      const TestReport again = subject.Run(options);
      EXPECT_EQ(again.verdict, Verdict::kViolation) << again.text;
      const auto body = [](const std::string& text) {
        return text.substr(text.find('\n'),
                           text.rfind("\n\n") - text.find('\n'));
      };
      EXPECT_EQ(body(again.text), body(report.text));
    }
    return absl::StrJoin(
        absl::StrSplit(report.text, absl::ByAnyChar(" \n"), absl::SkipEmpty()),
        " ");
  }

  // `take(object)` should count its calls from 0.
  template <typename Object>
  static Subject<Object, int> Counting(
      const std::function<int(Object&)>& take) {
    Subject<Object, int> counter;
    counter.Op(
        "take", [take](Object& object) -> int { return take(object); },
        [](int& count) { return count++; });
    return counter;
  }

  // A thread for each function, which it calls once.
  template <typename Object>
  static Subject<Object, int> Each(
      const std::vector<std::function<void(Object&)>>& functions) {
    Subject<Object, int> subject;
    std::vector<Script> scripts;
    for (const auto& function : functions) {
      const std::string name = Concat("call", scripts.size());
      subject.Op(
          name, [function](Object& object) { function(object); }, [](int&) {});
      scripts.emplace_back([name](Caller& me) { me.Call(name); });
    }
    subject.Scenario(scripts);
    return subject;
  }

  template <typename Object>
  static Subject<Object, int> Pair(const std::function<void(Object&)>& first,
                                   const std::function<void(Object&)>& second) {
    return Each<Object>({first, second});
  }

  // One thread, which calls `holds` once. It must return true.
  std::string Checked(const std::function<bool()>& holds) {
    Subject<std::atomic<int>, int> subject;
    subject.Op(
        "check",
        [holds](std::atomic<int>& calls) { return ++calls > 0 && holds(); },
        [](int&) { return true; });
    return Explored(subject, {.threads = 1,
                              .round_operations = 1,
                              .shrink = false,
                              .schedules = 20});
  }

  ScratchFolder out_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_FIXTURE_H_
