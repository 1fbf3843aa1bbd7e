// What Jepsen's workloads need of the models, against brute force.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/explain.h"
#include "plumbline/checkers/explain/steps.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/core/base/random.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

struct Drawn {
  const char* name;
  Value::Array args{};
  Value result{};
};

// Draws the call that is `number`th in its history.
using Draw = std::function<Drawn(int number, Random& random)>;

History DrawHistory(const Value::Object& header, const Draw& draw,
                    Random& random) {
  History history;
  history.header() = header;
  const int calls = 2 + random.Below(5);
  const int reach = 1 + random.Below(6);
  for (int number = 0; number < calls; ++number) {
    const Drawn drawn = draw(number, random);
    Operation& op =
        history.Add(number, drawn.name, drawn.args, number + random.Below(4));
    if (random.Chance(0.85))
      op.Complete(op.call + random.Below(reach), drawn.result);
  }
  return history;
}

void ExpectStepsKeepItLinearizable(const History& history, Random& random) {
  const CheckOptions options;
  const Setting setting = Must(Setting::Of(history, options));
  const BoundHistory bound = Must(setting.Bind(history));
  for (const auto step : kDrops) {
    const Droppable droppable = step(bound);
    std::vector<bool> dropped(droppable.groups);
    std::generate(dropped.begin(), dropped.end(),
                  [&random] { return random.Chance(0.5); });
    if (droppable.groups == 0 || !droppable.Allows(dropped)) continue;
    const History rest = Without(history, droppable, dropped);
    ASSERT_EQ(Must(Check(rest)).verdict, Verdict::kLinearizable)
        << Must(SerializeHistory(history)) << Must(SerializeHistory(rest));
  }
}

void CompareDraws(
    const Value::Object& header, const Draw& draw,
    const std::function<Verdict(const History&)>& oracle =
        [](const History& history) {
          return BruteForce(history, history.header().at("model") == "kv");
        }) {
  SCOPED_TRACE(Value(header).ToJson());
  Random random(1);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 4'000 : 500); ++i) {
    const History history = DrawHistory(header, draw, random);
    const Verdict truth = oracle(history);
    const CheckResult result = Must(Check(history));
    ASSERT_EQ(result.verdict, truth) << Must(SerializeHistory(history));
    ASSERT_EQ(Must(Check(history, {.engine = "wing-gong"})).verdict, truth)
        << Must(SerializeHistory(history));
    if (++seen[truth] % 8 != 0) continue;
    if (truth == Verdict::kLinearizable) {
      ExpectStepsKeepItLinearizable(history, random);
    } else {
      const History core = Explain(history, {}, result).core.history;
      ASSERT_EQ(oracle(core), truth) << Must(SerializeHistory(history));
    }
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 25);
  EXPECT_GT(seen[Verdict::kViolation], 25);
}

Value::Array SomeOf(int items, Random& random) {
  Value::Array some;
  for (int item = 0; item < items; ++item) {
    if (random.Chance(0.6)) some.emplace_back(item);
  }
  return some;
}

Drawn AddOrRead(int number, Random& random) {
  if (random.Chance(0.15 * number)) return {"read", {}, SomeOf(3, random)};
  return {"add", {random.Chance(0.7) ? number % 3 : random.Below(3)}};
}

TEST(WorkloadsTest, ASetThatOnlyGrowsAgreesWithBruteForce) {
  CompareDraws({{"model", "snapshot-set"}}, AddOrRead);
}

TEST(WorkloadsTest, ASnapshotSetAgreesWithBruteForce) {
  const auto draw = [](int number, Random& random) -> Drawn {
    if (random.Chance(0.6)) return AddOrRead(number, random);
    if (random.Chance(0.4)) return {"remove", {random.Below(3)}};
    return {std::array{"insert", "erase", "contains"}[random.Below(3)],
            {random.Below(3)},
            random.Chance(0.5)};
  };
  CompareDraws({{"model", "snapshot-set"}}, draw);
  CompareDraws({{"model", "snapshot-set"}, {"initial", Value::Array{1}}}, draw);
}

Drawn PushPopOrDrain(bool distinct, int number, Random& random) {
  if (number < 2 || (number < 4 && random.Chance(0.4)))
    return {"push", {distinct ? number : random.Below(2)}};
  if (random.Chance(0.2))
    return {"pop", {}, random.Chance(0.3) ? Value() : random.Below(3)};
  Value::Array items = SomeOf(std::min(number, 3), random);
  if (random.Chance(0.3)) std::ranges::reverse(items);
  return {"drain", {}, items};
}

TEST(WorkloadsTest, DrainsAgreeWithBruteForce) {
  for (const char* model : {"queue", "stack", "priority-queue", "bag",
                            "relaxed-queue:1", "producer-queue"})
    CompareDraws({{"model", model}}, std::bind_front(PushPopOrDrain, true));
  CompareDraws({{"model", "queue"}}, std::bind_front(PushPopOrDrain, false));
  CompareDraws({{"model", "queue"}, {"initial", Value::Array{2}}},
               std::bind_front(PushPopOrDrain, true));
}

// Pushes overlap in threes, and two drains take turns with the items.
TEST(WorkloadsTest, LongDrainsThatOverlapNeedNoSearch) {
  constexpr int kItems = 3000;
  for (const bool swapped : {false, true}) {
    History history("queue");
    std::array<Value::Array, 2> drained;
    for (int item = 0; item < kItems; ++item) {
      history.Add(item % 3, "push", {item}, item / 3 * 4 + 2 - item % 3)
          .Complete(item / 3 * 4 + 3);
      drained[item % 2].emplace_back(item);
    }
    if (swapped) std::swap(drained[0][700], drained[0][800]);
    for (const int process : {0, 1}) {
      history.Add(process, "drain", {}, 2 * kItems + process)
          .Complete(3 * kItems, drained[process]);
    }
    const CheckResult result = Must(Check(history));
    EXPECT_EQ(result.verdict,
              swapped ? Verdict::kViolation : Verdict::kLinearizable);
    EXPECT_EQ(result.engine, "monitor");
  }
}

Drawn TransferOrRead(int /*number*/, Random& random) {
  const int from = random.Below(2);
  if (random.Chance(0.55)) {
    return {"transfer",
            {from, 1 - from, 1 + random.Below(2)},
            random.Chance(0.1) ? Value(false) : Value()};
  }
  const int first = random.Below(5) - 1;
  return {
      "read", {}, Value::Array{first, (random.Chance(0.05) ? 3 : 2) - first}};
}

TEST(WorkloadsTest, BanksAgreeWithBruteForce) {
  for (const char* model : {"bank", "bank-overdraft"})
    CompareDraws({{"model", model}, {"initial", Value::Array{1, 1}}},
                 TransferOrRead);
}

TEST(WorkloadsTest, ABankWithNoInitialValueMayStartAnyhow) {
  CompareDraws({{"model", "bank"}}, TransferOrRead, [](History history) {
    if (history.header().contains("initial")) return BruteForce(history);
    for (const int total : {2, 3}) {
      for (int first = -11; first <= 13; ++first) {
        history.header()["initial"] = Value::Array{first, total - first};
        if (BruteForce(history) == Verdict::kLinearizable)
          return Verdict::kLinearizable;
      }
    }
    return Verdict::kViolation;
  });
}

TEST(WorkloadsTest, JepsensCounterAgreesWithBruteForce) {
  CompareDraws({{"model", "counter"}, {"initial", 1}}, [](int, Random& random) {
    return random.Chance(0.6) ? Drawn{"add", {random.Below(4) - 1}}
                              : Drawn{"read", {}, random.Below(5)};
  });
}

// One in 50 transfers never returns, and half of those take effect.
TEST(WorkloadsTest, ABankWithManyPendingTransfersNeedsNoSearch) {
  Random random(1);
  History history("bank-overdraft");
  std::array<std::int64_t, 5> balances{};
  for (int time = 0; time < 2000; ++time) {
    const Stamp call = time - random.Below(4);
    const Stamp ret = time + random.Below(4);
    if (random.Chance(0.5)) {
      history.Add(time, "read", {}, call)
          .Complete(ret, Value::Array(balances.begin(), balances.end()));
      continue;
    }
    const int from = random.Below(5);
    const int to = random.Below(5);
    const int amount = 1 + random.Below(5);
    Operation& op = history.Add(time, "transfer", {from, to, amount}, call);
    if (random.Chance(0.98)) op.Complete(ret);
    if (op.pending && random.Chance(0.5)) continue;
    balances[from] -= amount;
    balances[to] += amount;
  }
  const CheckOptions options = {.engine = "monitor"};
  EXPECT_EQ(Must(Check(history, options)).verdict, Verdict::kLinearizable);
  balances[0] += 1000;
  balances[1] -= 1000;
  history.Add(-1, "read", {}, 2000)
      .Complete(2001, Value::Array(balances.begin(), balances.end()));
  EXPECT_EQ(Must(Check(history, options)).verdict, Verdict::kViolation);
}

TEST(WorkloadsTest, ResultsOfUpdatesAgreeWithBruteForce) {
  for (const char* reading : {"old", "new"}) {
    const auto header = [reading](const char* model, const char* update,
                                  const Value& initial) {
      return Value::Object{{"model", model},
                           {"initial", initial},
                           {"result_of", Value::Object{{update, reading}}}};
    };
    CompareDraws(header("counter", "inc", 0), [](int number, Random& random) {
      return Drawn{random.Chance(0.7) ? "inc" : "read",
                   {},
                   std::max(0, number + 1 - random.Below(3))};
    });
    CompareDraws(header("register", "write", 0), [](int, Random& random) {
      return random.Chance(0.6)
                 ? Drawn{"write", {random.Below(2)}, random.Below(2)}
                 : Drawn{"read", {}, random.Below(2)};
    });
    CompareDraws(header("kv", "append", ""), [](int, Random& random) {
      const Value seen = std::array{"", "a", "a", "aa"}[random.Below(4)];
      return random.Chance(0.4)   ? Drawn{"append", {0, "a"}, seen}
             : random.Chance(0.5) ? Drawn{"put", {0, ""}}
                                  : Drawn{"get", {0}, seen};
    });
  }
}

}  // namespace
}  // namespace plumbline::internal
