#include "plumbline/checkers/tailored/tailored.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/explain.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/checkers/tailored/beam.h"
#include "plumbline/checkers/tailored/counts.h"
#include "plumbline/checkers/tailored/queue_search.h"
#include "plumbline/checkers/tailored/repair.h"
#include "plumbline/checkers/tailored/stack_search.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

// Runs each search by itself, since the first to finish hides the others.
class TailoredTest : public ::testing::TestWithParam<std::string> {
 protected:
  History Draw(const Shape& shape) {
    const std::string& model = GetParam();
    Value::Object header = {{"model", model}};
    int values = std::array{0, 2, 3, 8}[random_.Below(4)];
    if (model == "kv") {
      if (random_.Chance(0.9)) values = 0;
      header["initial"] = Value::Array{nullptr, "", "x"}[random_.Below(3)];
    } else if (model == "register") {
      if (random_.Chance(0.3)) header["initial"] = 1;
    } else {
      const int first = random_.Chance(0.2) ? 2 : 0;
      if (random_.Chance(0.5)) header["capacity"] = first + random_.Below(4);
      if (first > 0) header["initial"] = Value::Array{1, random_.Below(3)};
    }
    return SampleWithValues(header, shape, values, random_);
  }

  void Compare(const History& history, Verdict truth) {
    const Setting setting = Must(Setting::Of(history, {}));
    const BoundHistory bound = Must(setting.Bind(history));
    bound_ = &bound;
    truth_ = truth;
    ++truths_[truth];
    if (const std::optional<Uses> uses = Uses::Of(bound)) {
      CompareOnContainer(*uses);
    } else {
      const auto make =
          GetParam() == "kv" ? MakeAppendSearch : MakeRegisterSearch;
      Expect("whole", *make(bound, bound.by_call(), budget_));
    }
  }

  // Each of these has given its verdict for a fair share of the histories.
  void ExpectEachToHaveHelped() {
    using Helpers = std::vector<std::pair<const char*, Verdict>>;
    const Verdict pass = Verdict::kLinearizable;
    const Verdict fail = Verdict::kViolation;
    Helpers helpers = {{"whole", pass}, {"whole", fail}};
    if (GetParam() != "kv" && GetParam() != "register")
      helpers.insert(helpers.end(), {{"counts", fail}, {"repair", pass}});
    if (GetParam() == "stack") helpers.emplace_back("windows", fail);
    for (const auto& [name, verdict] : helpers) {
      EXPECT_GT(truths_[verdict], 10);
      EXPECT_GT((found_[{name, verdict}]), truths_[verdict] / 2)
          << name << " " << verdict;
    }
  }

  Random random_{1};

 private:
  void CompareOnContainer(const Uses& uses) {
    Expect("whole", *MakeContainerSearch(*bound_, bound_->by_call(), budget_));
    if (const std::optional<CheckResult> violation = RefuteByCounts(uses)) {
      Expect("counts", *violation);
    } else {
      Expect("repair", *MakeRepair(uses, budget_));
    }
    // With one way at first, a beam goes back all the time.
    for (const std::size_t width : {std::size_t{1}, kEveryWay}) {
      if (uses.leaves == Leaves::kNewest)
        ExpectToDecide(*MakeStackSearch(uses, budget_, width));
      if (uses.leaves == Leaves::kOldest && !uses.bounded())
        ExpectToDecide(*MakeQueueSearch(uses, budget_, width));
    }
    if (uses.leaves == Leaves::kNewest)
      Expect("windows", *MakeStackWindows(uses, budget_, /*block=*/4));
  }

  void ExpectToDecide(Search& search) {
    const CheckResult result = Finish(search);
    EXPECT_NE(result.verdict, Verdict::kUndecided) << result.reason;
    Expect("beam", result);
  }

  void Expect(const char* name, Search& search) {
    std::optional<CheckResult> result;
    for (int turn = 0; turn < 16 && !result.has_value(); ++turn)
      result = search.Run(40 * bound_->size());
    if (result.has_value()) Expect(name, *result);
  }

  void Expect(const char* name, const CheckResult& result) {
    if (result.verdict == Verdict::kUndecided) return;
    ++found_[{name, result.verdict}];
    const bool passed = result.verdict == Verdict::kLinearizable;
    const bool right = result.verdict == truth_ &&
                       (passed ? VerifyOrder(*bound_, result.order).ok()
                               : !result.culprits.empty());
    EXPECT_TRUE(right) << name << ": " << result.verdict << " " << result.reason
                       << "\n"
                       << Must(SerializeHistory(bound_->history()));
  }

  Budget budget_{std::nullopt, std::nullopt};
  const BoundHistory* bound_ = nullptr;
  Verdict truth_ = Verdict::kUndecided;
  std::map<Verdict, int> truths_;
  std::map<std::pair<std::string, Verdict>, int> found_;
};

INSTANTIATE_TEST_SUITE_P(Models, TailoredTest,
                         ::testing::Values("queue", "stack", "priority-queue",
                                           "register", "kv"),
                         [](const auto& test) {
                           return test.param.substr(0, test.param.find('-'));
                         });

TEST_P(TailoredTest, AgreesWithBruteForce) {
  for (int i = 0; i < (kOptimised ? 10'000 : 500) && !HasFailure(); ++i) {
    const History history = Draw({.operations = 1 + random_.Below(10U),
                                  .processes = 1 + random_.Below(5),
                                  .reach = random_.Below(6),
                                  .pending = random_.Chance(0.5) ? 0 : 0.2,
                                  .wrong = 0.4});
    Compare(history, BruteForce(history, GetParam() == "kv"));
  }
  ExpectEachToHaveHelped();
}

TEST_P(TailoredTest, AgreesWithTheGeneralSearchOnLongerHistories) {
  for (int i = 0; i < (kOptimised ? 1000 : 60) && !HasFailure(); ++i) {
    const std::size_t operations = 20 + random_.Below(i % 10 == 0 ? 200 : 40U);
    const double once = 1.0 / static_cast<double>(operations);
    const History history = Draw({.operations = operations,
                                  .processes = 2 + random_.Below(3),
                                  .reach = random_.Below(6),
                                  .pending = random_.Chance(0.5) ? 0 : 2 * once,
                                  .wrong = 4 * once});
    const Verdict truth = Must(Check(history, {.engine = "wing-gong",
                                               .max_memory_bytes = 2'000'000}))
                              .verdict;
    if (truth != Verdict::kUndecided) Compare(history, truth);
  }
  ExpectEachToHaveHelped();
}

TEST(HardHistoriesTest, AWriteThatAnswersIsLeftToTheGeneralSearch) {
  History history("register");
  history.header()["result_of"] = Value::Object{{"write", "old"}};
  history.Add(0, "write", {1}, 0).Complete(1, 7);
  EXPECT_THAT(Must(Check(history, {.engine = kTailored})).reason,
              ::testing::HasSubstr("no tailored search applies"));
  EXPECT_EQ(Must(Check(history)).verdict, Verdict::kViolation);
}

struct HardCase {
  Value::Object header;
  int values;
  double pending = 0;
};

History SampleHard(const HardCase& hard, Random& random) {
  return SampleWithValues(hard.header,
                          {.operations = kOptimised ? 3000U : 600U,
                           .processes = 16,
                           .reach = 8,
                           .pending = hard.pending},
                          hard.values, random);
}

TEST(HardHistoriesTest, AreDecidedInLittleMemory) {
  Random random(2);
  for (const HardCase& hard : std::vector<HardCase>{
           {{{"model", "queue"}, {"capacity", 8}}, 0},
           {{{"model", "stack"}, {"capacity", 8}}, 0},
           {{{"model", "priority-queue"}, {"capacity", 8}}, 0},
           {{{"model", "queue"}, {"capacity", 8}}, 3},
           {{{"model", "queue"}}, 3},
           {{{"model", "stack"}}, 3},
           {{{"model", "kv"}}, 0, 0.05},
           {{{"model", "register"}}, 5, 0.05},
           {{{"model", "register"}}, 0, 0.05}}) {
    const CheckResult result =
        Must(Check(SampleHard(hard, random), {.max_memory_bytes = 100 << 20}));
    EXPECT_EQ(result.verdict, Verdict::kLinearizable)
        << Value(hard.header) << result.reason;
  }
}

TEST(HardHistoriesTest, AStackWithPeeksAndPendingPopsIsLeftToNoSearch) {
  Random random(3);
  for (int i = 0; i < (kOptimised ? 200 : 20); ++i) {
    const History history = SampleHard({{{"model", "stack"}}, 0, 0.05}, random);
    EXPECT_EQ(Must(Check(history, {.engine = "monitor"})).verdict,
              Verdict::kLinearizable)
        << i;
  }
}

TEST(HardHistoriesTest, TheCoreOfRepeatedValuesStartsAtAnEmptyAnswer) {
  Random random(4);
  History history = SampleHard({{{"model", "queue"}}, 3}, random);
  std::map<std::int64_t, int> left;
  for (const OpIndex index : Must(Check(history)).order) {
    const Operation& op = history[index];
    if (history.name(op) == "push") ++left[*history.args(op)[0].AsInt()];
    if (history.name(op) == "pop" && !op.result.is_null())
      --left[*op.result.AsInt()];
  }
  Stamp now = 1'000'000;
  const auto add = [&](const char* name, const Value::Array& args,
                       const Value& result) {
    now += 2;
    history.Add(-1, name, args, now).Complete(now, result);
  };
  for (auto [value, count] : left) {
    while (count-- > 0)
      history.Add(-std::ssize(history), "pop", {}, now).Complete(now, value);
  }
  add("pop", {}, nullptr);
  add("push", {0}, nullptr);
  add("push", {1}, nullptr);
  add("pop", {}, 1);
  const CheckResult result = Must(Check(history));
  ASSERT_EQ(result.verdict, Verdict::kViolation);
  EXPECT_EQ(result.engine, kTailored);
  EXPECT_LE(
      Explain(history, {}, result, std::chrono::minutes(1)).core.history.size(),
      4);
}

}  // namespace
}  // namespace plumbline::internal
