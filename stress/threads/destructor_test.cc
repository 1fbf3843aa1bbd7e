// With and without isolation. Each case is in a process of its own, since it
// may leave threads behind.

#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <tuple>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/subject.h"

namespace plumbline::internal {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): ending the process is the point.
struct Ending {
  const char* name;
  void (*happen)();
  const char* cause;
  bool a_sanitizer_sees_it = false;
};

void PrintTo(const Ending& ending, std::ostream* out) { *out << ending.name; }

void WriteToNowhere() {
  static int* volatile nowhere = nullptr;
  *nowhere = 1;
}

void DeleteTwice(char* block) {
  char* volatile same = block;
  delete[] block;
  delete[] same;
}

// Made by the test's own thread, and so in the main arena.
char* block_of_the_test = nullptr;

constexpr std::array kEndings = {
    Ending{"Segfault", WriteToNowhere, "crash: SIGSEGV", true},
    Ending{"Abort", [] { std::abort(); }, "crash: SIGABRT"},
    Ending{"Exception", [] { throw std::runtime_error("late"); },
           "crash: SIGABRT"},
    Ending{"SmallDoubleFree", [] { DeleteTwice(new char[40]); },
           "crash: SIGABRT", true},
    // glibc finds these two while it holds a lock.
    Ending{"LargeDoubleFree", [] { DeleteTwice(new char[4000]); },
           "crash: SIGABRT", true},
    Ending{"DoubleFreeInTheMainArena", [] { DeleteTwice(block_of_the_test); },
           "crash: SIGABRT", true},
    Ending{"Hang",
           [] {
             while (true) pause();
           },
           "hang: no call began or returned"}};

// The destructor that burns the last of `fuse` comes to the ending.
struct Doomed {
  Doomed(const Ending& its_ending, std::atomic<int>& its_fuse)
      : ending(its_ending), fuse(its_fuse) {}
  Doomed(const Doomed&) = delete;
  Doomed& operator=(const Doomed&) = delete;
  ~Doomed() {
    if (--fuse == 0) ending.happen();
  }

  const Ending& ending;
  std::atomic<int>& fuse;
};

class DestructorTest
    : public ::testing::TestWithParam<std::tuple<Ending, bool>> {
 protected:
  void SetUp() override {
    unsetenv("PLUMBLINE_OUT");
    unsetenv("PLUMBLINE_ISOLATE");
    if (PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0 && ending().a_sanitizer_sees_it)
      GTEST_SKIP() << "a sanitizer's abort comes first";
  }

  static const Ending& ending() { return std::get<0>(GetParam()); }
  static bool isolate() { return std::get<1>(GetParam()); }

  static Subject<int> Idle() {
    Subject<int> idle("counter");
    idle.Op("inc", [](int&) {});
    return idle;
  }

  Subject<Doomed> DoomedInRound(int round) {
    fuse_ = round;
    Subject<Doomed> subject("counter",
                            [this] { return Doomed(ending(), fuse_); });
    subject.Op("inc", [](Doomed&) {});
    return subject;
  }

  // Three rounds of ten calls.
  TestOptions Options() const {
    TestOptions options = {
        .threads = 2, .operations = 15, .round_operations = 5, .seed = 1};
    options.out = out_.path();
    options.isolate = isolate();
    options.hang_timeout = std::chrono::milliseconds(500);
    return options;
  }

  // Tells what was saved, and that the program and its heap still work.
  template <typename Object>
  [[noreturn]] void RunAndGoOn(const Subject<Object>& subject) const {
    block_of_the_test = new char[4000];
    const TestReport report = subject.Run(Options());
    const History saved = Must(ReadHistory(report.saved));
    std::cerr << report.verdict << " in round "
              << saved.header().at("round").ToJson() << " of " << saved.size()
              << " calls: " << saved.header().at("fault").ToJson() << '\n';
    TestOptions next = Options();
    next.hang_timeout = TestOptions().hang_timeout;
    std::_Exit(Idle().Run(next).passed() ? 7 : 8);
  }

  template <typename Object>
  // NOLINTNEXTLINE(readability-function-cognitive-complexity): the macro's.
  void ExpectReport(const Subject<Object>& subject, int round,
                    const std::string& place) const {
    EXPECT_EXIT(RunAndGoOn(subject), ::testing::ExitedWithCode(7),
                "violation in round " + std::to_string(round) +
                    " of 10 calls: \"" + ending().cause + ".*" + place);
  }

  ScratchFolder out_;
  std::atomic<int> fuse_ = 1;
};

TEST_P(DestructorTest, IsAViolationInTheFirstRound) {
  ExpectReport(DoomedInRound(1), 1, "in the object's destructor");
}

TEST_P(DestructorTest, IsAViolationInALaterRound) {
  ExpectReport(DoomedInRound(2), 2, "in the object's destructor");
}

TEST_P(DestructorTest, IsAViolationInTheLastRound) {
  ExpectReport(DoomedInRound(3), 3, "in the object's destructor");
}

TEST_P(DestructorTest, IsAViolationInAThreadsSetUp) {
  Subject<int> subject = Idle();
  subject.PerThread([this] { return Doomed(ending(), fuse_); });
  ExpectReport(subject, 3, "in the destructor of a thread's set-up");
}

TEST_P(DestructorTest, IsAViolationInAThreadLocalVariable) {
  Subject<int> subject("counter");
  subject.Op("inc",
             [this](int&) { thread_local const Doomed kOwn(ending(), fuse_); });
  ExpectReport(subject, 3, "in the destructor .* thread-local variable");
}

INSTANTIATE_TEST_SUITE_P(Endings, DestructorTest,
                         ::testing::Combine(::testing::ValuesIn(kEndings),
                                            ::testing::Bool()),
                         [](const auto& each) {
                           return std::string(std::get<0>(each.param).name) +
                                  (std::get<1>(each.param) ? "Isolated" : "");
                         });
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace
}  // namespace plumbline::internal
