#include "plumbline/checkers/monitors/monitors.h"

#include <gtest/gtest.h>

#include <map>
#include <set>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/monitors/free_points.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

struct Act {
  const char* name;
  Value::Array args;
  Value result;
};

std::vector<Act> ActsOf(const std::string& model) {
  std::vector<Act> acts;
  const auto add = [&](const char* name, const Value::Array& args,
                       const Value::Array& results) {
    for (const Value& result : results) acts.push_back({name, args, result});
  };
  if (model == "set") {
    for (const char* name : {"insert", "erase", "contains"})
      add(name, {0}, {true, false});
  } else if (model == "mutex") {
    acts = {{"lock"}, {"unlock"}};
    add("try_lock", {}, {true, false});
  } else if (model == "consensus") {
    for (const int value : {1, 2}) add("propose", {value}, {1, 2});
  } else {
    const bool cell = model == "register";
    for (const int value : {1, 2})
      add(cell ? "write" : "push", {value}, {nullptr});
    add(cell ? "read" : "peek", {}, {1, 2, nullptr});
    if (!cell) add("pop", {}, {1, 2, nullptr});
  }
  return acts;
}

class MonitorTest : public ::testing::TestWithParam<std::string> {
 protected:
  // It may decline only a container with a pending pop.
  void Compare(const History& history, Verdict truth) {
    const CheckResult result = Must(Check(history, {.engine = "monitor"}));
    ++seen_[result.verdict];
    if (result.verdict == Verdict::kUndecided &&
        result.reason.starts_with("no monitor") &&
        std::any_of(history.begin(), history.end(), [&](const Operation& op) {
          return op.pending && history.name(op) == "pop";
        })) {
      return;
    }
    ASSERT_EQ(result.verdict, truth) << result.reason << "\n"
                                     << Must(SerializeHistory(history));
    ASSERT_EQ(result.culprits.empty() || result.reason.empty(),
              truth == Verdict::kLinearizable);
  }

  void ExpectBothVerdictsAndFewDeclined() {
    const int fewer =
        std::min(seen_[Verdict::kLinearizable], seen_[Verdict::kViolation]);
    EXPECT_GT(fewer, 20);
    EXPECT_LT(seen_[Verdict::kUndecided], fewer / 20);
    RecordProperty("declined", seen_[Verdict::kUndecided]);
  }

  // Every interval order, by the number of later calls that each one meets.
  void Enumerate(History& history, const std::vector<Act>& acts, int size) {
    const int call = static_cast<int>(history.size());
    if (call == size)
      return Compare(history, BruteForce(history, GetParam() == "set"));
    for (const Act& act : acts) {
      const bool repeats =
          act.result.is_null() && !act.args.empty() &&
          std::any_of(history.begin(), history.end(), [&](const Operation& op) {
            return std::ranges::equal(history.args(op), act.args);
          });
      // A pending call's result does not matter, so one of them is enough.
      const bool may_pend = &act == acts.data() ||
                            act.name != std::string_view((&act - 1)->name) ||
                            act.args != (&act - 1)->args;
      for (int last = call;
           !repeats && last < size + (may_pend ? 1 : 0) && !HasFailure();
           ++last) {
        History longer = history;
        Operation& op = longer.Add(call, act.name, act.args, call);
        if (last < size) op.Complete(last, act.result);
        Enumerate(longer, acts, size);
      }
    }
  }

 private:
  std::map<Verdict, int> seen_;
};

INSTANTIATE_TEST_SUITE_P(Models, MonitorTest,
                         ::testing::Values("queue", "stack", "priority-queue",
                                           "register", "set", "mutex",
                                           "consensus"),
                         [](const auto& test) {
                           return test.param.substr(0, test.param.find('-'));
                         });

TEST_P(MonitorTest, AgreesWithBruteForceOnEverySmallHistory) {
  for (int size = 0; size <= (kOptimised ? 5 : 3); ++size) {
    History history(GetParam());
    Enumerate(history, ActsOf(GetParam()), size);
  }
  ExpectBothVerdictsAndFewDeclined();
}

TEST_P(MonitorTest, AgreesWithBruteForceOnRandomHistories) {
  Random random(1);
  for (int i = 0; i < (kOptimised ? 100'000 : 4'000) && !HasFailure(); ++i) {
    const History history =
        SampleHistory(GetParam(),
                      {.operations = 4 + random.Below(8U),
                       .processes = 2 + random.Below(4),
                       .reach = random.Below(6),
                       .pending = random.Chance(0.5) ? 0 : 0.2,
                       .wrong = 0.25},
                      random);
    Compare(history, BruteForce(history, GetParam() == "set"));
  }
  ExpectBothVerdictsAndFewDeclined();
}

TEST_P(MonitorTest, AgreesWithTheSearchOnLongerHistories) {
  Random random(2);
  for (int i = 0; i < (kOptimised ? 20'000 : 500) && !HasFailure(); ++i) {
    const History history =
        SampleHistory(GetParam(),
                      {.operations = 12 + random.Below(30U),
                       .processes = 2 + random.Below(3),
                       .reach = random.Below(8),
                       .pending = random.Chance(0.5) ? 0 : 0.08,
                       .wrong = 0.08},
                      random);
    const Verdict truth = Must(Check(history, {.engine = "wing-gong",
                                               .max_memory_bytes = 4'000'000}))
                              .verdict;
    if (truth != Verdict::kUndecided) Compare(history, truth);
  }
  ExpectBothVerdictsAndFewDeclined();
}

TEST_P(MonitorTest, OrdersALongHistoryWithPendingCalls) {
  Random random(3);
  for (const int processes : {3, 10, 300}) {
    const History history = SampleHistory(GetParam(),
                                          {.operations = 20'000,
                                           .processes = processes,
                                           .reach = processes,
                                           .pending = 0.002},
                                          random);
    const CheckResult result = Must(Check(history, {.engine = "monitor"}));
    EXPECT_EQ(result.verdict, Verdict::kLinearizable)
        << processes << result.reason;
  }
}

CheckResult CheckActs(History history, const std::vector<Act>& acts) {
  for (const Act& act : acts) {
    const auto time = static_cast<Stamp>(history.size());
    history.Add(time, act.name, act.args, time).Complete(time, act.result);
  }
  return Must(Check(history));
}

TEST(MonitorsTest, AViolationNamesTheValuesAndTheirCalls) {
  const auto reason = [](const char* model, int popped) {
    const CheckResult result = CheckActs(History(model), {{"push", {5}},
                                                          {"pop", {}, 5},
                                                          {"push", {7}},
                                                          {"push", {9}},
                                                          {"pop", {}, popped}});
    EXPECT_THAT(result.culprits, ::testing::ElementsAre(2, 3, 4));
    return result.reason;
  };
  EXPECT_EQ(reason("queue", 9),
            "7 was pushed before 9, but 9 was popped first");
  EXPECT_EQ(reason("stack", 7), "7 lay under 9 during pop() -> 7 in process 4");
  EXPECT_EQ(reason("priority-queue", 7),
            "pop() -> 7 in process 4 came while the larger 9 was there");
}

TEST(MonitorsTest, AutoFallsBackToTheSearchAndSaysSo) {
  const Act one = {"push", {1}};
  const Act two = {"push", {2}};
  EXPECT_EQ(CheckActs(History("queue"), {one, two}).engine, "monitor");
  EXPECT_EQ(CheckActs(History("queue"), {one, one}).engine, "wing-gong");
  EXPECT_EQ(CheckActs(History("queue"), {{"push", {nullptr}}}).engine,
            "wing-gong");
  History bounded("queue");
  bounded.header()["capacity"] = 1;
  EXPECT_EQ(CheckActs(bounded, {one}).engine, "monitor");
  EXPECT_EQ(CheckActs(bounded, {one, two}).verdict, Verdict::kViolation);
  EXPECT_EQ(CheckActs(bounded, {one, {"push", {2}, false}}).verdict,
            Verdict::kLinearizable);
}

TEST(MonitorsTest, ALongHistoryMayUseAValueAgainOnceItIsPopped) {
  std::vector<Act> acts;
  for (int i = 0; i < 110'000; ++i)
    acts.insert(acts.end(), {{"push", {i}}, {"pop", {}, i}});
  acts.push_back({"pop", {}, 7});
  EXPECT_THAT(CheckActs(History("queue"), acts).reason,
              ::testing::HasSubstr("another pop took too"));
  acts.insert(acts.end() - 1, {"push", {7}});
  EXPECT_EQ(CheckActs(History("queue"), acts).verdict, Verdict::kLinearizable);
}

TEST(FreePointsTest, AgreesWithASet) {
  Random random(4);
  for (const Rank last : {0, 63, 64, 4095, 4096, 20'000}) {
    FreePoints free(last);
    std::set<Rank> truth;
    for (Rank point = 0; point <= last; ++point) truth.insert(point);
    for (int i = 0; i < 300; ++i) {
      const Rank from = random.Below(last + 1);
      const Rank to = std::min(last, from + random.Below(1 + last / 10));
      free.Cover(from, to);
      if (from < to)
        truth.erase(truth.upper_bound(from), truth.lower_bound(to));
      const Rank point = random.Below(last + 1);
      ASSERT_EQ(free.Next(point), *truth.lower_bound(point));
      ASSERT_EQ(free.Previous(point), *--truth.upper_bound(point));
    }
  }
}

}  // namespace
}  // namespace plumbline::internal
