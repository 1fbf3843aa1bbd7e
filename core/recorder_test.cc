#include "plumbline/core/recorder.h"

#include <gtest/gtest.h>

#include <atomic>
#include <stdexcept>
#include <thread>

#include "plumbline/core/annotations.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;

TEST(RecorderTest, KeepsNamesArgumentsAndResults) {
  Recorder recorder("register", 2, Clock::Steady());
  recorder.log(1).Record("write", {"a long string"}, [] {});
  EXPECT_TRUE(recorder.log(1).Record("cas", {1, 2}, [] { return true; }));

  const History history = recorder.TakeHistory();
  EXPECT_EQ(history.header(),
            (Value::Object{{"model", "register"}, {"clock", "steady"}}));
  ASSERT_EQ(history.size(), 2);
  EXPECT_EQ(history.name(history[0]), "write");
  EXPECT_THAT(history.args(history[0]), ElementsAre("a long string"));
  EXPECT_EQ(history[0].result, nullptr);
  EXPECT_EQ(history[1].process, 1);
  EXPECT_THAT(history.args(history[1]), ElementsAre(1, 2));
  EXPECT_EQ(history[1].result, true);
  EXPECT_TRUE(recorder.TakeHistory().empty());
}

TEST(RecorderTest, ACallThatThrowsStaysPending) {
  Recorder recorder("register", 1, Clock::Steady());
  EXPECT_THROW(
      recorder.log(0).Record("read", [] { throw std::runtime_error("no"); }),
      std::runtime_error);
  EXPECT_TRUE(recorder.TakeHistory()[0].pending);
}

TEST(RecorderTest, AnAnnotationLiesWhereItWasMade) {
  Recorder recorder("register", 2);
  recorder.log(1).Record("read",
                         [&] { recorder.log(1).Annotate("slow path"); });
  const History history = recorder.TakeHistory();
  const Annotation note = Must(AnnotationsOf(history)).at(0);
  EXPECT_EQ(note.text, "slow path");
  EXPECT_EQ(note.process, 1);
  EXPECT_TRUE(history[0].call <= note.start && note.end <= history[0].ret);
  EXPECT_FALSE(recorder.TakeHistory().header().contains("annotations"));
}

TEST(RecorderTest, MergesThreadsByCallAndNeverTiesWithinOne) {
  constexpr int kThreads = 3;
  constexpr int kCalls = 20'000;
  Recorder recorder("counter", kThreads);
  {
    std::vector<std::jthread> threads(kThreads);
    for (int t = 0; t < kThreads; ++t) {
      threads[t] = std::jthread([&log = recorder.log(t)] {
        for (int i = 0; i < kCalls; ++i) log.Record("read", [i] { return i; });
      });
    }
  }
  const History history = recorder.TakeHistory();
  ASSERT_EQ(history.size(), kThreads * kCalls);
  std::vector<const Operation*> last(kThreads);
  std::vector<int> count(kThreads);
  Stamp latest_call = history[0].call;
  for (const Operation& op : history) {
    ASSERT_GE(op.call, std::exchange(latest_call, op.call));
    ASSERT_EQ(op.result, count[op.process]++);
    const Operation* previous = std::exchange(last[op.process], &op);
    ASSERT_TRUE(previous == nullptr || previous->Precedes(op));
  }
}

// The second write starts only after the first call has been recorded whole,
// so any edge that the recorder adds between threads would hide the race. The
// relaxed flag forces that order without being an edge itself.
void RaceInsideRecordedCalls(Clock clock) {
  Recorder recorder("register", 2, clock);
  const Value shared_argument = "too long to be held in one word";
  static volatile std::int64_t plain = 0;
  std::atomic<int> turn = 0;
  const auto write = [&](int thread) {
    while (turn.load(std::memory_order_relaxed) != thread) {
      std::this_thread::yield();
    }
    recorder.log(thread).Record("write", {shared_argument},
                                [&] { plain = plain + 1; });
    turn.store(thread + 1, std::memory_order_relaxed);
    while (turn.load(std::memory_order_relaxed) != 2) std::this_thread::yield();
  };
  const std::jthread first(write, 0);
  const std::jthread second(write, 1);
}

// The sanitizer turns the exit status into a failure if it reported anything.
[[noreturn]] void RaceAndExit(const char* clock) {
  RaceInsideRecordedCalls(Must(Clock::Named(clock)));
  std::exit(0);  // NOLINT(concurrency-mt-unsafe): the threads have ended.
}

TEST(RecorderDeathTest, HidesNoRaceFromThreadSanitizer) {
  if (!kThreadSanitizer) GTEST_SKIP() << "needs the tsan preset";
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_DEATH(RaceAndExit("auto"), "data race.*global.*plain");
  EXPECT_DEATH(RaceAndExit("steady"), "data race.*global.*plain");
}

}  // namespace
}  // namespace plumbline::internal
