#include "plumbline/stress/catalog/measure/measure.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/catalog/measure/trial.h"

namespace plumbline::internal {
namespace {

Measurement Pick(const Rows& rows, std::string_view quantity,
                 std::string_view series) {
  const auto row = std::find_if(rows.begin(), rows.end(), [&](auto& r) {
    return r.quantity.starts_with(quantity) && r.series == series;
  });
  return rows.at(row - rows.begin());
}

TEST(MeasureTest, IntervalsMatchTheTextbook) {
  Sample sample;
  for (const double value : {1, 0, 0, 0, 1, 0, 0, 0, 0, 0}) sample.Add(value);
  EXPECT_NEAR(sample.Summarise({}).high, 0.2 + 2.2622 * std::sqrt(1.6 / 90),
              1e-4);
  EXPECT_NEAR(sample.Summarise({}, /*is_share=*/true).low, 0.0567, 1e-4);
  EXPECT_NEAR(sample.Summarise({}, /*is_share=*/true).high, 0.5098, 1e-4);
}

TEST(MeasureTest, TrompVitanyiHasThePapersStatesAndSteps) {
  const Rows rows = Must(Measure("tromp-vitanyi", {.trials = 10}));
  EXPECT_EQ(Pick(rows, "reachable pairs", "worst scheduler").mean, 98);
  EXPECT_EQ(Pick(rows, "expected steps", "worst scheduler").mean, 11);
  EXPECT_EQ(Pick(rows, "steps of a reset", "worst scheduler").mean, 1);
}

TEST(MeasureTest, HoepmanCountsStepsAndRegisters) {
  const Rows rows = Must(Measure("hoepman", {.threads = {4}, .trials = 10}));
  EXPECT_EQ(Pick(rows, "steps of a call beyond t", "lockstep").mean, 3);
  EXPECT_EQ(Pick(rows, "steps of a reset", "lockstep").mean, 3 + 7 + 1);
  EXPECT_EQ(Pick(rows, "registers", "counted").mean, 5 * 7 + 4 + 1);
}

TEST(MeasureTest, SiftingWorksUnlessReadersGoFirst) {
  const Rows rows = Must(Measure("sift", {.threads = {100}, .trials = 30}));
  EXPECT_NEAR(Pick(rows, "survivors of round 0", "sift, lockstep").mean, 19, 6);
  EXPECT_EQ(Pick(rows, "survivors of round 4", "sift, readers first").mean,
            100);
}

TEST(MeasureTest, LockstepMakesLocalCoinsSlowAndASharedCoinNot) {
  const MeasureOptions options = {.threads = {6}, .trials = 40};
  EXPECT_GT(Pick(Must(Measure("aspnes-herlihy-local", options)), "rounds",
                 "local coins, lockstep")
                .mean,
            20);
  EXPECT_LT(Pick(Must(Measure("aspnes-herlihy", options)), "rounds",
                 "shared coin, lockstep")
                .mean,
            4);
}

TEST(MeasureTest, HoldingBackVotesBiasesTheCoinWithinItsBound) {
  const Measurement row =
      Pick(Must(Measure("weak-coin", {.threads = {3}, .trials = 1000, .k = 2})),
           "chance that all see tails", "holds back tails");
  EXPECT_GT(row.low, 0.25);
  EXPECT_LT(row.high, 0.45);
}

}  // namespace
}  // namespace plumbline::internal
