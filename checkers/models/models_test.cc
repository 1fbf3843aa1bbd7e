#include <gtest/gtest.h>

#include <map>

#include "plumbline/checkers/brute_force.h"
#include "plumbline/checkers/check.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/random.h"
#include "plumbline/core/test_support.h"

namespace plumbline::internal {
namespace {

// An operation, and what its argument and its result are drawn from.
struct Menu {
  const char* name;
  Value::Array arguments;
  Value::Array results = {nullptr};
};

void CompareWithBruteForce(const char* model, const Value& initial,
                           const std::vector<Menu>& menus) {
  Random random(1);
  const auto pick = [&random](const auto& items) {
    return items[random.Below(items.size())];
  };
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 50'000 : 3'000); ++i) {
    History history(model);
    history.header()["initial"] = initial;
    for (int process = random.Below(7); process >= 0; --process) {
      const Menu menu = pick(menus);
      Value::Array args;
      if (!menu.arguments.empty()) args.push_back(pick(menu.arguments));
      Operation& op = history.Add(process, menu.name, args, random.Below(8));
      if (random.Chance(0.2)) continue;
      op.Complete(op.call + random.Below(5), pick(menu.results));
    }
    const Verdict truth = BruteForce(history);
    ASSERT_EQ(Must(Check(history)).verdict, truth)
        << Must(SerializeHistory(history));
    ++seen[truth];
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 500);
  EXPECT_GT(seen[Verdict::kViolation], 500);
}

TEST(ModelsTest, ConsensusAgreesWithBruteForce) {
  CompareWithBruteForce("consensus", nullptr, {{"propose", {0, 1}, {0, 0, 1}}});
}

TEST(ModelsTest, CoinAgreesWithBruteForce) {
  CompareWithBruteForce("coin", nullptr, {{"flip", {}, {true, true, false}}});
}

TEST(ModelsTest, CounterAgreesWithBruteForce) {
  CompareWithBruteForce("counter", 1,
                        {{"inc"},
                         {"dec"},
                         {"fetch_add", {0, 2, -1}, {0, 1, 2}},
                         {"read", {}, {0, 1, 2}}});
}

TEST(ModelsTest, QueueAgreesWithBruteForce) {
  const Value::Array values = {1, 2, nullptr};
  CompareWithBruteForce(
      "queue", Value::Array{1},
      {{"push", values}, {"pop", {}, values}, {"peek", {}, values}});
}

TEST(ModelsTest, ACounterRefusesWhatIsNotAnInteger) {
  History history("counter");
  history.Add(0, "fetch_add", {"1"}, 0).Complete(1, 0);
  EXPECT_THAT(ErrorOf(Check(history)), ::testing::HasSubstr("integers"));
}

}  // namespace
}  // namespace plumbline::internal
