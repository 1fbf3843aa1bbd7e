// Memory orders that are too weak. Each fault must be found whatever the seed,
// though no interleaving shows it, and each fix must pass.

#include <cstdint>
#include <iostream>
#include <ostream>

#include "plumbline/stress/gtest.h"
#include "weak_pairs.h"

void PrintTo(const WeakPair& pair, std::ostream* out) { *out << pair.name; }

namespace {

using plumbline::TestReport;
using plumbline::Verdict;
using testing::HasSubstr;

using WeakGalleryTest = testing::TestWithParam<WeakPair>;

TEST_P(WeakGalleryTest, FaultIsFoundWithEachSeed) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const TestReport report =
        GetParam().fault({.seed = seed, .shrink = false, .strategy = "random"});
    ASSERT_EQ(report.verdict, Verdict::kViolation)
        << "seed " << seed << ": " << report.text;
  }
}

TEST_P(WeakGalleryTest, FaultIsFoundByTheExhaustiveSearch) {
  const TestReport report =
      GetParam().fault({.seed = 1, .shrink = false, .strategy = "exhaustive"});
  EXPECT_EQ(report.verdict, Verdict::kViolation) << report.text;
}

TEST_P(WeakGalleryTest, FaultIsShrunkAndReplayed) {
  const TestReport found = GetParam().fault({.seed = 1, .strategy = "random"});
  std::cout << found.text;
  ASSERT_EQ(found.verdict, Verdict::kViolation);
  const TestReport again = GetParam().fault({.replay = found.saved});
  EXPECT_EQ(again.verdict, Verdict::kViolation);
  EXPECT_THAT(again.text, HasSubstr(GetParam().words));
}

TEST_P(WeakGalleryTest, FaultShowsInNoInterleaving) {
  const TestReport report = GetParam().fault(
      {.seed = 1, .strategy = "exhaustive", .memory = "sequential"});
  EXPECT_TRUE(report.passed()) << report.text;
  EXPECT_THAT(report.text, testing::AnyOf(HasSubstr(", complete)"),
                                          HasSubstr(", bounded by spins)")));
}

TEST_P(WeakGalleryTest, FixPasses) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    const TestReport report =
        GetParam().fix({.seed = 1, .strategy = strategy, .schedules = 20'000});
    EXPECT_TRUE(report.passed()) << report.text;
  }
}

INSTANTIATE_TEST_SUITE_P(, WeakGalleryTest, testing::ValuesIn(WeakPairs()),
                         testing::PrintToStringParamName());

}  // namespace
