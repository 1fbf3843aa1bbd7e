#include "plumbline/checkers/explain/core.h"

#include <gtest/gtest.h>

#include "plumbline/checkers/explain/steps.h"
#include "plumbline/checkers/model_of.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;

constexpr std::chrono::hours kNoLimit(1);

void AddAnyCall(const std::string& kind, const Shape& shape, int process,
                History& history, Random& random) {
  const int choice = random.Below(4);
  const Value value =
      random.Below(3) == 0 && kind != "counter" ? Value() : random.Below(3);
  const auto add = [&](const char* name, const Value::Array& args,
                       const Value& result) {
    Operation& op = history.Add(process, name, args, random.Below(12));
    if (!random.Chance(shape.pending))
      op.Complete(op.call + random.Below(3), result);
  };
  if (kind == "bounded") {
    choice < 2 ? add("push", {value}, random.Chance(0.7))
               : add("pop", {}, value);
  } else if (kind == "kv") {
    choice == 0   ? add("erase", {0}, {})
    : choice == 1 ? add("put", {0, value}, {})
                  : add("get", {0}, value);
  } else {
    choice < 2    ? add("inc", {}, {})
    : choice == 2 ? add("fetch_add", {1}, value)
                  : add("read", {}, value);
  }
}

// "cas" is the register with repeated values. "bounded" is a stack that starts
// with an item, and whose values repeat and may be null.
History SampleOf(const std::string& kind, const Shape& shape, Random& random) {
  if (kind == "tas") return SampleTasHistory(shape, random);
  if (kind == "cas") return SampleRegisterHistory(shape, random);
  for (const char* model : {"semaphore", "rwlock", "map", "deque", "bag",
                            "producer-queue", "relaxed-queue:1"}) {
    if (kind == model) return SampleOfOracle({{"model", model}}, shape, random);
  }
  if (kind != "bounded" && kind != "counter" && kind != "kv")
    return SampleHistory(kind, shape, random);
  History history(kind == "bounded" ? "stack" : kind);
  if (kind == "bounded")
    history.header().insert({{"capacity", 2}, {"initial", Value::Array{1}}});
  if (kind == "counter") history.header()["initial"] = 0;
  for (int process = random.Below(7); process >= 0; --process) {
    AddAnyCall(kind, shape, process, history, random);
  }
  return history;
}

class CoreTest : public ::testing::TestWithParam<std::string> {
 protected:
  static Verdict Truth(const History& history) {
    return BruteForce(history, GetParam() == "set" || GetParam() == "kv" ||
                                   GetParam() == "map");
  }

  History Next(double wrong) {
    return SampleOf(GetParam(),
                    {.operations = 2 + random_.Below(7U),
                     .processes = 1 + random_.Below(4),
                     .reach = random_.Below(4),
                     .pending = random_.Chance(0.5) ? 0 : 0.2,
                     .wrong = wrong},
                    random_);
  }

  // Some of what each step can make of `history`.
  std::vector<History> Reductions(const History& history) {
    const CheckOptions options;
    const Setting setting = Must(Setting::Of(history, options));
    const BoundHistory bound = Must(setting.Bind(history));
    std::vector<History> all;
    for (const auto step : kDrops) {
      const Droppable droppable = step(bound);
      for (std::uint32_t i = 0; i < std::min(4U, droppable.groups); ++i) {
        std::vector<bool> dropped(droppable.groups);
        std::generate(dropped.begin(), dropped.end(),
                      [this] { return random_.Chance(0.5); });
        dropped[i] = true;
        if (droppable.Allows(dropped))
          all.push_back(Without(history, droppable, dropped));
      }
    }
    for (const OpIndex index : Anchors(bound)) {
      if (HasOneKey(bound)) all.push_back(RestartAt(bound, index));
    }
    const OpIndex any = random_.Below(static_cast<OpIndex>(history.size()));
    all.push_back(CutAt(history, history[any].call));
    all.emplace_back(history)[any].Forget();
    return all;
  }

 private:
  Random random_{1};
};

INSTANTIATE_TEST_SUITE_P(Models, CoreTest,
                         ::testing::Values("tas", "cas", "register", "queue",
                                           "stack", "priority-queue", "bounded",
                                           "set", "mutex", "consensus",
                                           "counter", "kv", "semaphore",
                                           "rwlock", "map", "deque", "bag",
                                           "producer-queue", "relaxed-queue:1"),
                         [](const auto& test) {
                           return test.param.substr(0, test.param.find('-'));
                         });

TEST_P(CoreTest, EachStepKeepsALinearizableHistoryLinearizable) {
  int smaller = 0;
  for (int i = 0; i < (kOptimised ? 10'000 : 500); ++i) {
    const History history = Next(0.1);
    if (Truth(history) != Verdict::kLinearizable) continue;
    for (const History& reduced : Reductions(history)) {
      ASSERT_EQ(Truth(reduced), Verdict::kLinearizable)
          << Must(SerializeHistory(history)) << Must(SerializeHistory(reduced));
      if (reduced.size() < history.size()) ++smaller;
    }
  }
  EXPECT_GT(smaller, 100);
}

TEST_P(CoreTest, ACoreFailsByItselfAndIsPartOfTheWhole) {
  std::size_t left_out = 0;
  for (int i = 0; i < (kOptimised ? 3'000 : 200); ++i) {
    const History history = Next(0.3);
    const CheckResult result = Must(Check(history));
    if (result.verdict != Verdict::kViolation) continue;
    const Core core = FindCore(history, {}, result, kNoLimit);
    ASSERT_EQ(Truth(core.history), Verdict::kViolation)
        << Must(SerializeHistory(history));
    for (OpIndex index = 0; index < core.history.size(); ++index) {
      const Operation& whole = history[core.origin[index]];
      ASSERT_EQ(CallText(core.history, core.history[index]),
                CallText(history, whole));
      ASSERT_EQ(core.history[index].call, whole.call);
    }
    left_out += history.size() - core.history.size();
  }
  EXPECT_GT(left_out, 20);
}

TEST(FindCoreTest, AFaultDeepInALongHistoryHasASmallCore) {
  Random random(2);
  for (const char* kind : {"tas", "cas", "register", "queue", "stack",
                           "priority-queue", "set", "mutex"}) {
    for (int found = 0; found < 3;) {
      const History history = SampleOf(
          kind, {.operations = 3000, .processes = 4, .wrong = 0.002}, random);
      const CheckResult result = Must(Check(history));
      if (result.verdict != Verdict::kViolation) continue;
      EXPECT_LE(FindCore(history, {}, result, kNoLimit).history.size(), 12)
          << kind;
      ++found;
    }
  }
}

// The lines, from 1, of the core of these calls made in turn.
std::vector<std::uint32_t> CoreLines(
    const Spec& model,
    const std::vector<std::tuple<const char*, Value::Array, Value>>& calls) {
  History history;
  for (const auto& [name, args, result] : calls) {
    const auto line = static_cast<std::uint32_t>(history.size() + 1);
    history.Add(0, name, args, 2 * line).Complete(2 * line + 1, result);
    history[line - 1].line = line;
  }
  const CheckOptions options = {.model = model};
  std::vector<std::uint32_t> lines;
  for (const Operation& op :
       FindCore(history, options, Must(Check(history, options)), kNoLimit)
           .history)
    lines.push_back(op.line);
  return lines;
}

TEST(FindCoreTest, ItKeepsWhereAValueCameFrom) {
  EXPECT_THAT(CoreLines("register", {{"write", {6}, {}},
                                     {"write", {7}, {}},
                                     {"write", {8}, {}},
                                     {"read", {}, 7}}),
              ElementsAre(2, 3, 4));
  EXPECT_THAT(
      CoreLines("queue", {{"push", {7}, {}}, {"pop", {}, 7}, {"pop", {}, 7}}),
      ElementsAre(1, 2, 3));
}

struct Dial {
  int Step(const Invocation& call) {
    return place = (place + call.Arg<int>(0)) % 100;
  }
  bool operator==(const Dial&) const = default;
  int place = 0;
};

TEST(FindCoreTest, AUsersModelLosesItsDetoursAndWhatComesAfter) {
  EXPECT_THAT(CoreLines(ModelOf(Dial{}), {{"turn", {110}, 10},
                                          {"turn", {140}, 50},
                                          {"turn", {160}, 10},
                                          {"turn", {101}, 12},
                                          {"turn", {101}, 13}}),
              ElementsAre(1, 4));
}

// The fuzzer found that this search ran on, whatever the limit.
TEST(FindCoreTest, TheSearchForDetoursKeepsToTheTimeToo) {
  History history("stack");
  history.Add(0, "push", {2}, 1).Complete(2);
  history.Add(0, "pop", {}, 3).Complete(4, 2);
  const CheckOptions options;
  const BoundHistory bound =
      Must(Must(Setting::Of(history, options)).Bind(history));
  EXPECT_EQ(DetoursWithin(bound, kNoLimit).groups, 1);
  EXPECT_EQ(DetoursWithin(bound, std::chrono::seconds(0)).groups, 0);
}

TEST(FindCoreTest, WithNoTimeItGivesTheWholeAndSaysSo) {
  Random random(3);
  const History history =
      SampleHistory("queue", {.operations = 500, .wrong = 0.2}, random);
  const Core core = FindCore(history, {}, Must(Check(history)), {});
  EXPECT_TRUE(core.out_of_time);
  EXPECT_EQ(core.history.size(), history.size());
}

}  // namespace
}  // namespace plumbline::internal
