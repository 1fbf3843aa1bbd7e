#include "plumbline/checkers/search/dead_ends.h"

#include <gtest/gtest.h>

#include <array>

namespace plumbline::internal {
namespace {

using Words = std::array<std::uint64_t, 3>;

TEST(DeadEndsTest, TellsApartKeysThatDifferInOneLateWord) {
  Budget budget(std::nullopt, std::nullopt);
  DeadEnds memo(0, 3, budget);
  for (std::uint64_t i = 0; i < 20'000; i += 2) memo.Add(0, Words{1, 0, i});
  for (std::uint64_t i = 0; i < 20'000; ++i) {
    ASSERT_EQ(memo.Contains(0, Words{1, 0, i}), i % 2 == 0) << i;
  }
}

TEST(DeadEndsTest, ForgetsWhatIsFarAwayUntilTheSearchKeepsComingBack) {
  constexpr std::size_t kFar = 16 * DeadEnds::kSegmentLength;
  Budget budget(std::nullopt, std::nullopt);
  DeadEnds memo(kFar, 3, budget);
  const Words key = {1, 2, 3};
  int trips = 0;
  while (!memo.Contains(0, key) && trips < 100) {
    memo.Add(0, key);
    EXPECT_FALSE(memo.Contains(kFar, key));
    ++trips;
  }
  EXPECT_GT(trips, 1);
  EXPECT_LT(trips, 8);
}

}  // namespace
}  // namespace plumbline::internal
