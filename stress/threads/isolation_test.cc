#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/subject.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

// NOLINTBEGIN(concurrency-mt-unsafe): ending the process is the point.
void Sleep() {
  while (true) pause();
}

// Its thread 0 alone plays `script`.
Target RegisterPlaying(const std::function<void(Worker&)>& script) {
  return {.name = "cell", .model = "register", .fresh = [script](int) {
            return [script](Worker& worker) {
              if (worker.process() == 0) script(worker);
            };
          }};
}

void WriteOnce(Worker& worker) {
  worker.Call("write", {1}, [] {});
}

class IsolationTest : public ::testing::Test {
 protected:
  IsolationTest() {
    unsetenv("PLUMBLINE_OUT");
    unsetenv("PLUMBLINE_ISOLATE");
    options_.out = out_.path();
    options_.isolate = true;
  }
  ~IsolationTest() override {
    unsetenv("PLUMBLINE_ISOLATE");
    stop_requested = false;
    EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "a child is left";
  }

  static std::ptrdiff_t CountThreads() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"),
                         {});
  }

  // In round 2, call 6 stays in flight until call 7 has the mishap.
  void ExpectViolation(void (*mishap)(), const std::string& cause) const {
    int made = 0;
    Subject<std::atomic<int>> counter("counter", [&] {
      ++made;
      return std::atomic<int>(0);
    });
    counter.Op("inc", [&](std::atomic<int>& calls) {
      const int call = ++calls;
      if (made == 2 && call == 6) Sleep();
      if (made == 2 && call == 7) mishap();
    });
    // ThreadSanitizer starts a thread of its own with the program's first.
    std::thread([] {}).join();
    const std::ptrdiff_t threads = CountThreads();
    const TestReport report = counter.Run(options_);
    EXPECT_LE(CountThreads(), threads);
    ASSERT_EQ(report.verdict, Verdict::kViolation) << report.text;
    EXPECT_EQ(report.operations, 27);
    EXPECT_EQ(out_.CountFiles(), 2);  // With its page.
    const History saved = Must(ReadHistory(report.saved));
    EXPECT_EQ(saved.size(), 7);
    EXPECT_EQ(std::ranges::count(saved, true, &Operation::pending), 2);
    EXPECT_EQ(saved.header().at("round"), 2);
    EXPECT_THAT(saved.header().at("fault").ToJson(),
                ::testing::AllOf(HasSubstr(cause),
                                 HasSubstr("in flight: inc() in thread")));
  }

  ScratchFolder out_;
  TestOptions options_ = {
      .threads = 2, .operations = 30, .round_operations = 10, .seed = 1};
  StressOptions three_rounds_ = {
      .threads = 2, .operations = 3, .round_operations = 1, .isolate = true};
};

TEST_F(IsolationTest, ASegfault) {
  ExpectViolation(
      [] {
        static int* volatile nowhere = nullptr;
        *nowhere = 1;
      },
      PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0 ? "crash: a sanitizer's abort"
                                          : "crash: SIGSEGV at address 0x0");
}

TEST_F(IsolationTest, AnAbortWithStandardOutputLocked) {
  ExpectViolation(
      [] {
        flockfile(stdout);
        std::abort();
      },
      "crash: SIGABRT in thread");
}

TEST_F(IsolationTest, AnException) {
  ExpectViolation([] { throw std::runtime_error("out of order"); },
                  "out of order");
}

TEST_F(IsolationTest, ACallOfExit) {
  ExpectViolation([] { std::exit(0); }, "crash: a call of exit in thread");
}

TEST_F(IsolationTest, ACallOfExitInAThreadOfTheObject) {
  ExpectViolation([] { std::thread([] { std::exit(0); }).join(); },
                  "crash: a call of exit in a thread that makes no calls");
}

TEST_F(IsolationTest, AnExitThatRunsNoHandler) {
  ExpectViolation([] { std::_Exit(0); },
                  "crash: the run's process exits with 0");
}

TEST_F(IsolationTest, AKill) {
  ExpectViolation([] { std::raise(SIGKILL); }, "dies of SIGKILL");
}

TEST_F(IsolationTest, ADamagedHeap) {
  if (kThreadSanitizer) GTEST_SKIP() << "its allocator does not notice";
  ExpectViolation(
      [] {
        char* volatile block = new char[4000];
        std::fill_n(static_cast<volatile char*>(block) - 16, 16, '\x7f');
        delete[] block;
      },
      "crash: ");
}

TEST_F(IsolationTest, AHang) {
  options_.hang_timeout = std::chrono::seconds(1);
  ExpectViolation(Sleep, "hang: no call began or returned for 1 s");
}

TEST_F(IsolationTest, AProcessThatStandsStill) {
  options_.hang_timeout = std::chrono::seconds(1);
  ExpectViolation([] { std::raise(SIGSTOP); }, "hang: the run's whole process");
}

TEST_F(IsolationTest, ArgumentsAndResultsOutliveAKill) {
  const Value text = "a text that is long, and \xff not UTF-8";
  const StressReport report =
      Must(Stress(RegisterPlaying([&](Worker& worker) {
                    worker.Call("write", {text}, [] {});
                    worker.Call("read", {}, [&] { return Value(text); });
                    worker.Call("cas", {text, 2}, [] { std::raise(SIGKILL); });
                  }),
                  three_rounds_));
  const History& history = report.history;
  ASSERT_EQ(history.size(), 3);
  EXPECT_EQ(history.args(history[0])[0], text);
  EXPECT_EQ(history[1].result, text);
  EXPECT_TRUE(history[0].Precedes(history[1]));
  EXPECT_THAT(history.args(history[2]), ::testing::ElementsAre(text, 2));
  EXPECT_THAT(report.result.culprits, ::testing::ElementsAre(2));
}

TEST_F(IsolationTest, ACallThatReturnedBeforeACrashIsNotPending) {
  const StressReport report = Must(Stress(RegisterPlaying([](Worker& worker) {
                                            WriteOnce(worker);
                                            std::abort();
                                          }),
                                          three_rounds_));
  ASSERT_EQ(report.history.size(), 1);
  EXPECT_FALSE(report.history[0].pending);
  EXPECT_THAT(report.result.reason, HasSubstr("no call was in flight"));
}

TEST_F(IsolationTest, ARoundThatOutgrowsTheJournalIsCutOff) {
  three_rounds_.threads = 63;  // So each has 4 MiB.
  const StressReport report =
      Must(Stress(RegisterPlaying([](Worker& worker) {
                    const Value large = std::string(1'000'000, 'x');
                    for (int i = 0; i < 9; ++i)
                      worker.Call("write", {large}, [] {});
                    std::abort();
                  }),
                  three_rounds_));
  EXPECT_EQ(report.result.verdict, Verdict::kViolation);
  EXPECT_EQ(report.history.size(), 4);
  EXPECT_EQ(report.history.header().at(kCutOff), kAtATime);
}

TEST_F(IsolationTest, EachHistoryIsSeenInThisProcess) {
  std::vector<Value> rounds;
  three_rounds_.on_history = [&](const History& history,
                                 const CheckResult& result) {
    EXPECT_EQ(history.size(), 1);
    EXPECT_EQ(result.verdict, Verdict::kLinearizable);
    rounds.push_back(history.header().at("round"));
    return absl::OkStatus();
  };
  const StressReport report =
      Must(Stress(RegisterPlaying(WriteOnce), three_rounds_));
  EXPECT_THAT(rounds, ::testing::ElementsAre(1, 2, 3));
  EXPECT_EQ(report.result.verdict, Verdict::kLinearizable);
  EXPECT_EQ(report.rounds, 3);
  EXPECT_EQ(report.operations, 3);
}

TEST_F(IsolationTest, AnErrorOfOnHistoryEndsTheRun) {
  int seen = 0;
  three_rounds_.operations = Target::kNoLimit;
  three_rounds_.on_history = [&](const History&, const CheckResult&) {
    return ++seen == 2 ? absl::AbortedError("enough") : absl::OkStatus();
  };
  EXPECT_EQ(Stress(RegisterPlaying(WriteOnce), three_rounds_).status(),
            absl::AbortedError("enough"));
  EXPECT_EQ(seen, 2);
}

TEST_F(IsolationTest, ARequestToStopReachesTheRun) {
  three_rounds_.operations = Target::kNoLimit;
  three_rounds_.on_history = [](const History&, const CheckResult&) {
    stop_requested = true;
    return absl::OkStatus();
  };
  const StressReport report =
      Must(Stress(RegisterPlaying(WriteOnce), three_rounds_));
  EXPECT_EQ(report.result.verdict, Verdict::kUndecided);
  EXPECT_THAT(report.result.reason, StartsWith(kInterrupted));
}

struct FatalReference {
  bool operator==(const FatalReference&) const = default;
};

TEST_F(IsolationTest, ADeathDuringTheCheckIsAnError) {
  for (const int signal : {SIGABRT, SIGKILL}) {
    Subject<int, FatalReference> subject;
    subject.Op(
        "poke", [](int&) {}, [signal](FatalReference&) { std::raise(signal); });
    const TestReport report = subject.Run(options_);
    EXPECT_EQ(report.verdict, Verdict::kUndecided);
    EXPECT_THAT(ErrorOf(report.error), HasSubstr("during the check"));
    EXPECT_EQ(Must(ReadHistory(report.saved)).size(), 20);
  }
}

TEST_F(IsolationTest, AViolationIsShrunkAsEver) {
  Subject<int> stuck("counter");
  stuck.Op("read", [](int&) { return 5; });
  const TestReport report = stuck.Run(options_);
  EXPECT_EQ(report.verdict, Verdict::kViolation);
  EXPECT_EQ(report.history.size(), 1);
}

TEST_F(IsolationTest, AViolationIsNotLostToACrashOfTheDestructor) {
  Subject<int> stuck("counter", [] {
    return std::shared_ptr<int>(new int(), [](int*) { std::raise(SIGKILL); });
  });
  stuck.Op("read", [](int&) { return 5; });
  EXPECT_THAT(stuck.Run(options_).history.header().at("fault").ToJson(),
              HasSubstr("in the object's destructor; before that, "));
}

TEST_F(IsolationTest, TheEnvironmentOverridesTheOption) {
  std::atomic<int> calls = 0;
  Subject<int> counter("counter");
  counter.Op("inc", [&](int&) { ++calls; });
  const auto calls_seen_here = [&](const char* setting, bool isolate) {
    setenv("PLUMBLINE_ISOLATE", setting, 1);
    options_.isolate = isolate;
    EXPECT_TRUE(counter.Run(options_).passed());
    return calls.exchange(0);
  };
  EXPECT_EQ(calls_seen_here("", true), 0);
  EXPECT_EQ(calls_seen_here("1", false), 0);
  EXPECT_EQ(calls_seen_here("", false), 60);
  EXPECT_EQ(calls_seen_here("0", true), 60);
  setenv("PLUMBLINE_ISOLATE", "yes", 1);
  EXPECT_THAT(ErrorOf(counter.Run(options_).error),
              StartsWith("PLUMBLINE_ISOLATE must be 0 or 1"));
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace
}  // namespace plumbline::internal
