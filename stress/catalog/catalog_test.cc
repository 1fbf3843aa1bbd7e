#include "plumbline/stress/catalog/catalog.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/test_support.h"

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
  const CatalogEntry& entry = *Must(FindObject(GetParam()));
  for (const int threads : {1, 2, 3, 5, 8}) {
    if (threads > entry.max_threads) continue;
    const StressReport report =
        Must(Stress(entry.target, {.threads = threads,
                                   .operations = kOptimised ? 5000 : 1000,
                                   .cross_check = true}));
    EXPECT_EQ(report.result.verdict, Verdict::kLinearizable)
        << report.result.reason << "\n"
        << Must(SerializeHistory(report.history));
  }
}

class BrokenObjectTest : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Catalog, BrokenObjectTest,
                         ::testing::ValuesIn(Names(true)), TestName);

// The run ends at the first violation, thousands of times before this limit.
TEST_P(BrokenObjectTest, IsCaughtAndItsSavedHistoryFailsAgain) {
  const CatalogEntry& entry = *Must(FindObject(GetParam()));
  const StressReport report = Must(
      Stress(entry.target, {.operations = 50'000'000, .cross_check = true}));
  ASSERT_EQ(report.result.verdict, Verdict::kViolation);
  const History saved =
      Must(ParseHistory(Must(SerializeHistory(report.history))));
  EXPECT_EQ(Must(Check(saved)).reason, report.result.reason);
}

}  // namespace
}  // namespace plumbline::internal
