#include "plumbline/stress/catalog/catalog.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/explore/testing/test_support.h"

namespace plumbline::internal {
namespace {

std::vector<std::string> Names(bool broken) {
  std::vector<std::string> names;
  for (const CatalogEntry& entry : Catalog()) {
    if (entry.broken() == broken) names.push_back(entry.target.name);
  }
  return names;
}

std::string TestName(const ::testing::TestParamInfo<std::string>& test) {
  std::string name = test.param;
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

class CorrectObjectTest : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Catalog, CorrectObjectTest,
                         ::testing::ValuesIn(Names(false)), TestName);

TEST_P(CorrectObjectTest, PassesBothEnginesAtAnyThreadCount) {
  const CatalogEntry entry = Must(FindObject(GetParam()));
  for (const int threads : {1, 2, 3, 5, 8}) {
    if (threads > entry.max_threads) continue;
    const StressReport report =
        Must(Stress(entry.target, {.threads = threads,
                                   .operations = entry.stress_operations /
                                                 (kOptimised ? 20 : 100),
                                   .cross_check = true}));
    EXPECT_EQ(report.result.verdict, Verdict::kLinearizable)
        << report.result.reason << "\n"
        << Must(SerializeHistory(report.history));
  }
}

TEST_P(CorrectObjectTest, PassesSampledSchedulesWithACrash) {
  const CatalogEntry entry = Must(FindObject(GetParam()));
  for (const char* strategy : {"random", "pct"}) {
    const ExploreReport report =
        Must(Explore(entry.target, {.strategy = strategy,
                                    .threads = std::min(3, entry.max_threads),
                                    .crashes = 1,
                                    .schedules = kOptimised ? 2000 : 100}));
    EXPECT_EQ(report.result.verdict, Verdict::kLinearizable)
        << report.result.reason;
    EXPECT_EQ(report.waited, GetParam() == "consensus-resilient");
  }
}

TEST_P(CorrectObjectTest, PassesAnExhaustiveSearchWithAndWithoutACrash) {
  const CatalogEntry entry = Must(FindObject(GetParam()));
  for (const int crashes : {0, 1}) {
    ExploreOptions options = {.strategy = "exhaustive",
                              .operations = entry.exhaustive_operations,
                              .crashes = crashes};
    std::vector<std::string> bounds = {"flips"};
    if (!kOptimised) {
      options.max_flips = 0;
      options.operations = 1;
      options.schedules = 500;
      bounds.emplace_back("schedules");
    }
    const ExploreReport report = Must(Explore(entry.target, options));
    EXPECT_EQ(report.result.verdict, Verdict::kLinearizable)
        << report.result.reason;
    EXPECT_THAT(report.bounds, ::testing::IsSubsetOf(bounds));
  }
}

TEST(CatalogTest, TheReducedSearchFindsTheSameOutcomesAsThePlainOne) {
  struct Case {
    const char* object;
    int threads;
    std::uint64_t operations;
  };
  for (const auto& [object, threads, operations] :
       {Case{"hardware-tas", kOptimised ? 3 : 2, 2},
        Case{"consensus-two-tas", 2, 1}, Case{"consensus-tas-registers", 2, 1},
        Case{"counter", 2, kOptimised ? 2U : 1U}}) {
    for (const int crashes : {0, 1}) {
      SCOPED_TRACE(object);
      ExpectReductionToLoseNothing(
          Must(FindObject(object)).target,
          {.threads = threads, .operations = operations, .crashes = crashes});
    }
  }
}

TEST(CatalogTest, ResilientConsensusSurvivesOneCrashAndNotTwo) {
  const Target target = Must(FindObject("consensus-resilient")).target;
  ExploreOptions options = {
      .strategy = "exhaustive", .threads = 3, .crashes = 1};
  EXPECT_EQ(Must(Explore(target, options)).result.verdict,
            Verdict::kLinearizable);
  options.crashes = 2;
  const ExploreReport report = Must(Explore(target, options));
  EXPECT_EQ(report.hang, "spinning");
  EXPECT_THAT(report.result.reason,
              ::testing::HasSubstr("thread 2 waits for ever on ready"));
  ExpectToReplay(target, report);
}

TEST(CatalogTest, ThousandsOfProcessesAreSimulated) {
  const int threads = kThreadSanitizer ? 256 : kMaxSimulatedThreads;
  const ExploreReport report =
      Must(Explore(Must(FindObject("sift")).target,
                   {.threads = threads, .operations = 1, .schedules = 5}));
  EXPECT_EQ(report.result.verdict, Verdict::kLinearizable);
  EXPECT_EQ(report.operations, 5 * threads);
}

class BrokenObjectTest : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Catalog, BrokenObjectTest,
                         ::testing::ValuesIn(Names(true)), TestName);

// The run ends at the first violation, thousands of times before this limit.
TEST_P(BrokenObjectTest, IsCaughtAndItsSavedHistoryFailsAgain) {
  const CatalogEntry entry = Must(FindObject(GetParam()));
  const StressReport report =
      Must(Stress(entry.target, {.threads = std::min(4, entry.max_threads),
                                 .operations = 50'000'000,
                                 .cross_check = true}));
  ASSERT_EQ(report.result.verdict, Verdict::kViolation);
  const History saved =
      Must(ParseHistory(Must(SerializeHistory(report.history))));
  const CheckResult again = Must(Check(saved));
  EXPECT_EQ(again.verdict, Verdict::kViolation);
  EXPECT_EQ(again.culprits, report.result.culprits);
}

TEST_P(BrokenObjectTest, IsCaughtByExploringAndReplaysExactly) {
  const CatalogEntry entry = Must(FindObject(GetParam()));
  for (std::uint64_t seed = 0; seed < (kOptimised ? 3 : 1); ++seed) {
    const ExploreReport report =
        Must(Explore(entry.target, {.threads = std::min(3, entry.max_threads),
                                    .seed = seed,
                                    .shrink = kOptimised}));
    ASSERT_EQ(report.result.verdict, Verdict::kViolation);
    ExpectToReplay(entry.target, report);
  }
}

}  // namespace
}  // namespace plumbline::internal
