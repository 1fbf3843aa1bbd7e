#include "plumbline/core/history.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "plumbline/core/base/random.h"

namespace plumbline::internal {
namespace {

TEST(HistoryTest, EqualStampsAreConcurrent) {
  History history;
  history.Add(0, "a", {}, 1).Complete(5);
  history.Add(1, "b", {}, 5).Complete(6);
  history.Add(2, "c", {}, 6);
  EXPECT_FALSE(history[0].Precedes(history[1]));
  EXPECT_TRUE(history[0].Precedes(history[2]));
  EXPECT_FALSE(history[2].Precedes(history[0]));
}

TEST(HistoryTest, TakesArgumentsFromItself) {
  History history;
  history.Add(0, "cas", {"a long old value", 2}, 0);
  for (int i = 0; i < 100; ++i) {
    history.Add(0, "cas", history.args(history[i]), 0);
  }
  EXPECT_EQ(history.args(history[100])[0], "a long old value");
}

History RandomIntervals(Random& random, int count, Stamp drift, Stamp spread) {
  History history;
  for (int i = 0; i < count; ++i) {
    const Stamp call = i * drift + random.Below(spread);
    Operation& op = history.Add(i, "op", {}, call);
    if (random.Chance(0.95)) op.Complete(call + random.Below(4));
  }
  return history;
}

TEST(HistoryTest, OrdersByCallWhetherNearlySortedOrShuffled) {
  Random random(1);
  for (const Stamp spread : {1, 10, 5000}) {
    const History history = RandomIntervals(random, 3000, 1, spread);
    std::vector<OpIndex> expected(history.size());
    std::iota(expected.begin(), expected.end(), 0);
    std::stable_sort(expected.begin(), expected.end(), [&](auto a, auto b) {
      return std::pair(history[a].call, history[a].ret) <
             std::pair(history[b].call, history[b].ret);
    });
    EXPECT_EQ(OrderByCall(history), expected);
  }
}

TEST(HistoryTest, CountsOverlapsAsComparingAllPairsDoes) {
  Random random(2);
  for (int round = 0; round < 500; ++round) {
    const History history = RandomIntervals(random, round % 9, 0, 30);
    std::size_t expected = 0;
    for (const Operation& a : history) {
      expected += std::any_of(history.begin(), history.end(), [&](auto& b) {
        return &a != &b && !a.Precedes(b) && !b.Precedes(a);
      });
    }
    ASSERT_EQ(CountOverlapping(history), expected) << round;
  }
}

TEST(HistoryTest, DescribesAnOperationInALine) {
  History history;
  history.Add(1, "cas", {2, "x"}, 10).Complete(25, true);
  history.Add(2, "re\nad", {}, 30).line = 4;
  EXPECT_EQ(Describe(history, history[0]),
            R"(process 1: cas(2, "x") -> true [10, 25])");
  EXPECT_EQ(Describe(history, history[1]),
            R"(process 2: re\u000aad() [30, pending] (line 4))");
}

TEST(HistoryTest, OnlyPlumblinesOwnClocksMeanThreads) {
  History history;
  EXPECT_EQ(CallerName(history, 2), "process 2");
  for (const char* clock : {"tsc", "steady", "steps"}) {
    history.header()["clock"] = clock;
    EXPECT_EQ(CallerName(history, 2), "thread 2");
  }
  for (const Value& clock : {Value("ntp"), Value(7)}) {
    history.header()["clock"] = clock;
    EXPECT_EQ(CallerName(history, 2), "process 2");
  }
}

}  // namespace
}  // namespace plumbline::internal
