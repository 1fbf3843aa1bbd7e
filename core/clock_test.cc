#include "plumbline/core/clock.h"

#include <gtest/gtest.h>

#include <atomic>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

TEST(ClockTest, IsChosenByName) {
  EXPECT_EQ(Must(Clock::Named("steady")).name(), "steady");
  EXPECT_EQ(Must(Clock::Named("auto")).name(),
            CheckTsc().ok() ? "tsc" : "steady");
  EXPECT_EQ(Clock::Named("tsc").ok(), CheckTsc().ok());
  EXPECT_THAT(ErrorOf(Clock::Named("wall")), HasSubstr("auto, tsc, steady"));
}

// Two threads on one core are enough to show a skew, and need no luck.
TEST(ClockTest, ACounterThatDiffersBetweenCoresIsRefused) {
  const int core = AllowedCores().front();
  std::atomic<int> threads_seen = 0;
  const auto skewed = [&](int) {
    thread_local const std::int64_t offset = threads_seen++;
    return offset;
  };
  EXPECT_THAT(ErrorOf(CheckAcrossCores(std::vector{core, core}, skewed)),
              HasSubstr("differs between cores"));
}

TEST(ClockTest, ACounterThatCannotBeComparedIsRefused) {
  const int core = AllowedCores().front();
  const auto stuck = [](int) { return std::int64_t{7}; };
  EXPECT_THAT(ErrorOf(CheckAcrossCores(std::vector{core, core}, stuck)),
              HasSubstr("could not be compared"));
}

}  // namespace
}  // namespace plumbline::internal
