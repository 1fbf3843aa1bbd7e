// Each run is in a process of its own, since it leaves threads behind or ends
// the process.

#include <gtest/gtest-spi.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/gtest.h"

namespace plumbline::internal {
namespace {

using ::testing::ExitedWithCode;
using ::testing::HasSubstr;

using Mishap = void (*)();

void WaitForever() {
  while (true) pause();
}

// A counter's call 6 stays in flight until its call 7 has the mishap.
Subject<std::atomic<int>> CounterWith(Mishap mishap) {
  Subject<std::atomic<int>> counter("counter");
  counter.Op("inc", [mishap](std::atomic<int>& calls) {
    const int call = ++calls;
    if (call == 6) WaitForever();
    if (call == 7) mishap();
  });
  return counter;
}

// NOLINTBEGIN(concurrency-mt-unsafe): ending the process is the point.
class RescueTest : public ::testing::Test {
 protected:
  RescueTest() { unsetenv("PLUMBLINE_OUT"); }

  TestOptions Options() const {
    TestOptions options = {
        .threads = 2, .operations = 10, .round_operations = 10};
    options.out = out_.Path("new/folder");
    return options;
  }

  // As a test program would: its failure goes to standard error, and gives 1.
  [[noreturn]] static void RunCase(const Subject<std::atomic<int>>& subject,
                                   const TestOptions& options) {
    ::testing::TestPartResultArray failures;
    {
      const ::testing::ScopedFakeTestPartResultReporter reporter(&failures);
      EXPECT_LINEARIZABLE(subject, options);
    }
    if (failures.size() > 0)
      std::cerr << failures.GetTestPartResult(0).message();
    std::_Exit(failures.size());
  }

  // NOLINTNEXTLINE(readability-function-cognitive-complexity): the macro's.
  void ExpectRescue(Mishap mishap, const std::string& cause,
                    const TestOptions& options) const {
    EXPECT_EXIT(RunCase(CounterWith(mishap), options), ExitedWithCode(1),
                "flight:[ \n]+inc.*0,[ \n]+inc.*1.*saved as");
    // It has a page too, unless the process could not go on.
    std::vector<std::string> histories;
    for (const auto& file : std::filesystem::directory_iterator(options.out)) {
      if (file.path().extension() != ".html") histories.push_back(file.path());
    }
    ASSERT_EQ(histories.size(), 1);
    const History saved = Must(ReadHistory(histories[0]));
    EXPECT_EQ(saved.size(), 7);
    EXPECT_EQ(std::ranges::count(saved, true, &Operation::pending), 2);
    EXPECT_THAT(saved.header().at("fault").ToJson(), HasSubstr(cause));
  }
  void ExpectRescue(Mishap mishap, const std::string& cause) const {
    ExpectRescue(mishap, cause, Options());
  }

  ScratchFolder out_;
};

constexpr const char* kBadAccess = PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0
                                       ? "crash: a sanitizer's abort"
                                       : "crash: SIGSEGV";

TEST_F(RescueTest, ASegfault) {
  ExpectRescue(
      [] {
        static int* volatile nowhere = nullptr;
        *nowhere = 1;
      },
      kBadAccess);
}

TEST_F(RescueTest, AnAbort) {
  ExpectRescue([] { std::abort(); }, "crash: SIGABRT");
}

TEST_F(RescueTest, AnException) {
  ExpectRescue([] { throw std::runtime_error("out of order"); },
               "out of order");
}

TEST_F(RescueTest, ACallOfExitIsNoPass) {
  ExpectRescue([] { std::exit(0); }, "crash: a call of exit");
}

TEST_F(RescueTest, AHang) {
  TestOptions options = Options();
  options.hang_timeout = std::chrono::seconds(1);
  ExpectRescue(WaitForever, "hang: no call began or returned for 1 s", options);
}

TEST_F(RescueTest, ACrashWhileHoldingTheLockOfStandardOutput) {
  ExpectRescue(
      [] {
        flockfile(stdout);
        std::abort();
      },
      "crash: SIGABRT");
}

int Descend(const volatile char* above) {
  static const volatile bool kGoOn = true;
  volatile char frame[256] = {*above};  // NOLINT(*-avoid-c-arrays)
  return kGoOn ? Descend(frame) + frame[0] : 0;
}

TEST_F(RescueTest, AStackOverflow) {
  if (kThreadSanitizer) GTEST_SKIP() << "its own record of the stack overflows";
  ExpectRescue([] { Descend(""); }, kBadAccess);
}

#if PLUMBLINE_ASAN
TEST_F(RescueTest, AUseAfterFree) {
  ExpectRescue(
      [] {
        volatile int* volatile freed = new int;
        delete freed;
        *freed = 1;
      },
      "crash: a sanitizer's abort");
}

TEST_F(RescueTest, ASignedOverflow) {
  ExpectRescue(
      [] {
        static volatile int most = std::numeric_limits<int>::max();
        most = most + 1;
      },
      "crash: a sanitizer's abort");
}
#endif

TEST_F(RescueTest, AfterACrashTheNextCaseStillRuns) {
  const auto two_cases = [this] {
    const TestReport first = CounterWith([] { std::abort(); }).Run(Options());
    Subject<std::atomic<int>> sound("counter");
    sound.Op("inc", [](std::atomic<int>& count) { ++count; });
    std::_Exit(first.verdict == Verdict::kViolation &&
                       sound.Run(Options()).passed()
                   ? 0
                   : 1);
  };
  EXPECT_EXIT(two_cases(), ExitedWithCode(0), "");
}

TEST_F(RescueTest, ACrashOutsideAnyRunIsLeftAlone) {
  const auto run_then_abort = [this] {
    Subject<int> idle("counter");
    idle.Op("inc", [](int&) {});
    if (idle.Run(Options()).passed()) std::abort();
  };
  EXPECT_EXIT(run_then_abort(), ::testing::KilledBySignal(SIGABRT), "");
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace
}  // namespace plumbline::internal
