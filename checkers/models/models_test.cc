#include <gtest/gtest.h>

#include <map>
#include <set>

#include "absl/strings/str_split.h"
#include "plumbline/checkers/check.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/base/random.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// An operation, and what each argument and its result are drawn from.
struct Menu {
  const char* name;
  std::vector<Value::Array> arguments;
  Value::Array results = {nullptr};
};

const Value& Pick(const Value::Array& values, Random& random) {
  return values[random.Below(values.size())];
}

void AddAtRandom(History& history, int process, std::string_view name,
                 const Value::Array& args, const Value& result,
                 Random& random) {
  Operation& op = history.Add(process, name, args, random.Below(8));
  if (random.Chance(0.8)) op.Complete(op.call + random.Below(5), result);
}

template <typename Add>
void CompareWithBruteForce(const Value::Object& header, const Add& add) {
  const bool keyed = header.at("model") == "set" || header.at("model") == "kv";
  Random random(1);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 50'000 : 3'000); ++i) {
    History history;
    history.header() = header;
    for (int process = random.Below(7); process >= 0; --process) {
      add(history, process, random);
    }
    const Verdict truth = BruteForce(history, keyed);
    ASSERT_EQ(Must(Check(history, {.engine = "wing-gong"})).verdict, truth)
        << Must(SerializeHistory(history));
    ASSERT_EQ(Must(Check(history)).verdict, truth)
        << Must(SerializeHistory(history));
    ++seen[truth];
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 500);
  EXPECT_GT(seen[Verdict::kViolation], 500);
}

void CompareOnMenus(const Value::Object& header,
                    const std::vector<Menu>& menus) {
  CompareWithBruteForce(header,
                        [&](History& history, int process, Random& random) {
                          const Menu& menu = menus[random.Below(menus.size())];
                          Value::Array args;
                          for (const Value::Array& values : menu.arguments) {
                            args.push_back(Pick(values, random));
                          }
                          AddAtRandom(history, process, menu.name, args,
                                      Pick(menu.results, random), random);
                        });
}

TEST(ModelsTest, ConsensusAgreesWithBruteForce) {
  CompareOnMenus({{"model", "consensus"}}, {{"propose", {{0, 1}}, {0, 0, 1}}});
}

TEST(ModelsTest, CoinAgreesWithBruteForce) {
  CompareOnMenus({{"model", "coin"}}, {{"flip", {}, {true, true, false}}});
}

TEST(ModelsTest, CounterAgreesWithBruteForce) {
  CompareOnMenus({{"model", "counter"}, {"initial", 1}},
                 {{"inc"},
                  {"dec"},
                  {"add", {{2, -1}}},
                  {"fetch_add", {{0, 2, -1}}, {0, 1, 2}},
                  {"read", {}, {0, 1, 2}}});
}

TEST(ModelsTest, ContainersAgreeWithBruteForce) {
  const Value::Array answers = {1, 2, nullptr};
  for (const std::string model : {"queue", "stack", "priority-queue"}) {
    SCOPED_TRACE(model);
    const Value::Array pushed = {1, 2, model == "priority-queue" ? 2 : Value()};
    const Menu pop = {"pop", {}, answers};
    const Menu peek = {"peek", {}, answers};
    CompareOnMenus({{"model", model}}, {{"push", {pushed}}, pop, peek});
    CompareOnMenus(
        {{"model", model}, {"initial", Value::Array{1}}, {"capacity", 2}},
        {{"push", {pushed}, {true, true, false}}, pop, peek});
  }
}

TEST(ModelsTest, SetAgreesWithBruteForce) {
  const Value::Array keys = {0, 0, 1};
  CompareOnMenus({{"model", "set"}}, {{"insert", {keys}, {true, false}},
                                      {"erase", {keys}, {true, false}},
                                      {"contains", {keys}, {true, false}}});
}

TEST(ModelsTest, KvAgreesWithBruteForce) {
  const Value::Array keys = {0, 0, 1};
  for (const Value& initial : {Value(), Value("a")}) {
    CompareOnMenus({{"model", "kv"}, {"initial", initial}},
                   {{"get", {keys}, {initial, "a", "b", "ab", ""}},
                    {"put", {keys, {"a", "b", "", nullptr}}},
                    {"append", {keys, {"a", "b", ""}}},
                    {"erase", {keys}}});
  }
}

TEST(ModelsTest, KvWithCasAgreesWithBruteForce) {
  const Value::Array keys = {0, 0, 1};
  CompareOnMenus(
      {{"model", "kv"}},
      {{"get", {keys}, {nullptr, "a", "b", "ab"}},
       {"put", {keys, {"a", "b"}}},
       {"append", {keys, {"a", "b"}}},
       {"cas", {keys, {nullptr, "a", "ba"}, {"a", "b"}}, {true, false}}});
}

TEST(ModelsTest, MutexAgreesWithBruteForce) {
  CompareOnMenus({{"model", "mutex"}},
                 {{"lock"}, {"unlock"}, {"try_lock", {}, {true, false}}});
}

TEST(ModelsTest, MultiRegisterAgreesWithBruteForce) {
  CompareWithBruteForce(
      {{"model", "multi-register"}, {"initial", Value::Object{{"x", 0}}}},
      [](History& history, int process, Random& random) {
        Value::Array asked;
        Value::Array done;
        for (int left = random.Below(3); left >= 0; --left) {
          const Value kind = Pick({"read", "write", "write"}, random);
          const Value key = Pick({"x", "y"}, random);
          const Value value = Pick({0, 1, nullptr}, random);
          asked.emplace_back(
              Value::Array{kind, key, kind == "read" ? Value() : value});
          done.emplace_back(Value::Array{kind, key, value});
        }
        AddAtRandom(history, process, "txn", {Value(asked)}, done, random);
      });
}

void CompareOnOracleRuns(const Value::Object& header) {
  SCOPED_TRACE(Value(header).ToJson());
  Random random(1);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 3'000 : 400); ++i) {
    const History history =
        SampleOfOracle(header,
                       {.operations = 4 + random.Below(6U),
                        .processes = 1 + random.Below(3),
                        .reach = random.Below(3),
                        .pending = random.Chance(0.5) ? 0 : 0.25,
                        .wrong = 0.3},
                       random);
    const Verdict truth = BruteForce(history, header.at("model") == "map");
    ASSERT_EQ(Must(Check(history)).verdict, truth)
        << Must(SerializeHistory(history));
    ++seen[truth];
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 30);
  EXPECT_GT(seen[Verdict::kViolation], 30);
}

TEST(ModelsTest, SemaphoreAgreesWithBruteForce) {
  CompareOnOracleRuns({{"model", "semaphore"}});
  CompareOnOracleRuns({{"model", "semaphore"}, {"initial", 2}});
}

TEST(ModelsTest, RwlockAgreesWithBruteForce) {
  CompareOnOracleRuns({{"model", "rwlock"}});
}

TEST(ModelsTest, MapAgreesWithBruteForce) {
  CompareOnOracleRuns({{"model", "map"}});
}

TEST(ModelsTest, DequeAndLooseQueuesAgreeWithBruteForce) {
  for (const char* model :
       {"deque", "bag", "relaxed-queue:1", "relaxed-queue:2"}) {
    CompareOnOracleRuns({{"model", model}});
    CompareOnOracleRuns({{"model", model},
                         {"initial", Value::Array{2, 1, 2}},
                         {"capacity", 4}});
  }
  CompareOnOracleRuns({{"model", "producer-queue"}});
  CompareOnOracleRuns({{"model", "producer-queue"}, {"capacity", 3}});
}

// A run of one is seldom wrong in just the way that another allows.
TEST(ModelsTest, LooseQueuesJudgeABagsRunsAsBruteForceDoes) {
  for (const char* model : {"relaxed-queue:0", "relaxed-queue:1",
                            "relaxed-queue:2", "producer-queue"}) {
    Random random(1);
    std::map<Verdict, int> seen;
    for (int i = 0; i < (kOptimised ? 3'000 : 400); ++i) {
      History history = SampleOfOracle(
          {{"model", "bag"}},
          {.operations = 10, .processes = 2, .pending = 0.1}, random);
      history.header()["model"] = model;
      // In turn, since calls that overlap excuse most disorder.
      Stamp time = 0;
      for (Operation& op : history) {
        op.call = ++time;
        if (!op.pending) op.ret = time;
      }
      const Verdict truth = BruteForce(history);
      ASSERT_EQ(Must(Check(history)).verdict, truth)
          << Must(SerializeHistory(history));
      ++seen[truth];
    }
    EXPECT_GT(seen[Verdict::kLinearizable], 10) << model;
    EXPECT_GT(seen[Verdict::kViolation], 10) << model;
  }
}

// Those that `op` may lead to from any of `cells`.
std::set<std::string> CellsAfter(const History& history, const Operation& op,
                                 const std::set<std::string>& cells) {
  std::set<std::string> after;
  for (const std::string& cell : cells) {
    for (const Reply& reply :
         Replies(history, op, history.args(op), Must(ParseJson(cell)))) {
      if (op.pending || op.result == reply.result)
        after.insert(reply.next.ToJson());
    }
  }
  return after;
}

// A search may put a pending pop off, and so hide a state that allows too
// little. Here each takes effect in its turn.
TEST(ModelsTest, OneStateStandsForEveryOutcomeOfThePendingPops) {
  Random random(1);
  for (int i = 0; i < (kOptimised ? 1'200 : 300); ++i) {
    const char* name =
        std::array{"bag", "relaxed-queue:2", "producer-queue"}[i % 3];
    std::unique_ptr<State> state = Must(Must(FindModel(name))->start(nullptr));
    std::set<std::string> cells = {"null"};
    History history(name);
    for (Stamp time = 0; time < 24; ++time) {
      const Value item = random.Below(4);
      const bool push = random.Chance(time < 8 ? 0.7 : 0.3);
      const Value::Array args(push ? 1 : 0, item);
      Operation& op =
          history.Add(random.Below(3), push ? "push" : "pop", args, time);
      if (push || random.Chance(0.6))
        op.Complete(time, push || random.Chance(0.1) ? Value() : item);
      std::set<std::string> after = CellsAfter(history, op, cells);
      std::unique_ptr<State> next = state->Clone();
      ASSERT_EQ(next->Step({push ? kPush : kPop, op.process, args,
                            op.pending ? nullptr : &op.result}),
                !after.empty())
          << Must(SerializeHistory(history));
      if (after.empty()) continue;
      cells = std::move(after);
      state = std::move(next);
    }
  }
}

// An item from each of 100 processes, then pending pops, then an empty answer.
History EmptiedByPendingPops(const char* model, int pops) {
  History history(model);
  for (int i = 0; i < 100; ++i)
    history.Add(i, "push", {i}, 2 * i).Complete(2 * i + 1);
  for (int i = 0; i < pops; ++i) history.Add(i, "pop", {}, 200);
  history.Add(100, "pop", {}, 201).Complete(202);
  return history;
}

TEST(ModelsTest, ABagTakesAnyNumberOfPendingPops) {
  EXPECT_EQ(Must(Check(EmptiedByPendingPops("bag", 100))).verdict,
            Verdict::kLinearizable);
  EXPECT_EQ(Must(Check(EmptiedByPendingPops("bag", 99))).verdict,
            Verdict::kViolation);
}

TEST(ModelsTest, AProducerQueueWithTooManyPossibilitiesIsUndecided) {
  const CheckResult result =
      Must(Check(EmptiedByPendingPops("producer-queue", 100)));
  EXPECT_EQ(result.verdict, Verdict::kUndecided);
  EXPECT_THAT(result.reason, HasSubstr("too many pops are pending"));
}

// Operations are "NAME ARGS RESULT", one after another.
absl::StatusOr<CheckResult> CheckInTurn(const std::string& header,
                                        const std::vector<std::string>& calls) {
  std::string text = R"({"plumbline":1,)" + header + "}\n";
  int time = 0;
  for (const std::string& call : calls) {
    const std::vector<std::string> parts = absl::StrSplit(call, ' ');
    text += Concat(R"({"process":0,"op":")", parts.at(0), R"(","args":)",
                   parts.at(1), R"(,"result":)", parts.at(2), R"(,"call":)",
                   time, R"(,"return":)", time + 1, "}\n");
    time += 2;
  }
  return Check(Must(ParseHistory(text)));
}

TEST(ModelsTest, PrioritiesAreComparedExactly) {
  for (const auto& [low, high] :
       std::vector<std::pair<std::string, std::string>>{
           {"-1", "0.5"},
           {"9007199254740992", "9007199254740993"},
           {"9", "18446744073709551615"},
           {R"("10")", R"("9")"},
           {R"([9,"z"])", R"([10,"a"])"}}) {
    for (const std::string& popped : {low, high}) {
      EXPECT_EQ(
          Must(CheckInTurn(R"("model":"priority-queue")",
                           {"push [" + high + "] null",
                            "push [" + low + "] null", "pop [] " + popped}))
              .verdict,
          popped == high ? Verdict::kLinearizable : Verdict::kViolation)
          << popped;
    }
  }
}

TEST(ModelsTest, OnlyTheNamedFailureMayBeSpurious) {
  const std::string header = R"("model":"queue","spurious":{"pop":null})";
  const CheckResult weak =
      Must(CheckInTurn(header, {"push [1] null", "pop [] null", "pop [] 1"}));
  EXPECT_THAT(weak.order, ::testing::ElementsAre(0, 2));
  EXPECT_THAT(Must(CheckInTurn(header, {"push [1] null", "pop [] null",
                                        "peek [] null"}))
                  .culprits,
              ::testing::ElementsAre(0, 2));
}

TEST(ModelsTest, ALargerModelIsInferredOnlyFromItsOwnOperations) {
  const auto model_of = [](const std::vector<std::string>& calls) {
    return Must(CheckInTurn(R"("seed":1)", calls)).model;
  };
  EXPECT_EQ(model_of({"lock [] null", "unlock [] null"}), "mutex");
  EXPECT_EQ(model_of({"lock [] null", "try_lock_shared [] false"}), "rwlock");
  EXPECT_EQ(model_of({"insert [1] true", "contains [1] true"}), "set");
  EXPECT_EQ(model_of({"insert [1,2] true", "find [1] 2"}), "map");
}

TEST(ModelsTest, WhatHasNoClearMeaningIsAnError) {
  struct Case {
    std::string header;
    std::vector<std::string> calls;
    std::string error;
  };
  const std::string txn = R"("model":"multi-register")";
  for (const auto& [header, calls, error] : std::vector<Case>{
           {R"("model":"counter")", {R"(fetch_add ["1"] 0)"}, "integers"},
           {R"("model":"queue")", {"push [1] false"}, "no capacity"},
           {R"("model":"queue","capacity":-1)", {}, "a whole number"},
           {R"("model":"queue","capacity":0,"initial":[1])", {}, "within any"},
           {R"("model":"set","capacity":1)", {}, "takes no capacity"},
           {R"("model":"set","spurious":["pop"])", {}, "spurious must be"},
           {R"("model":"deque")", {"push_front [1] false"}, "no capacity"},
           {R"("model":"bag","capacity":0,"initial":[1])", {}, "within any"},
           {R"("model":"producer-queue","initial":[1])", {}, "a producer"},
           {R"("model":"semaphore","initial":-1)", {}, "number of permits"},
           {R"("model":"map")", {"erase [1] 2"}, "erase must return"},
           {R"("model":"relaxed-queue")", {}, "as in relaxed-queue:2"},
           {R"("model":"relaxed-queue:K")", {}, "a whole number"},
           {R"("model":"relaxed-queue:-1")", {}, "a whole number"},
           {R"("model":"relaxed-queue:1x")", {}, "a whole number"},
           {R"("model":"relaxed-queue:4294967296")", {}, "a whole number"},
           {R"("model":"own:Mine")", {}, "a program's own"},
           {R"("seed":1)", {"push [1] null"}, "queue, stack, priority-queue"},
           {R"("model":"priority-queue")",
            {"push [1] null", R"(push ["a"] null)"},
            "all numbers"},
           {R"("model":"kv")",
            {R"(append [0,"a"] null)", "put [0,1] null"},
            "only strings"},
           {txn, {"txn [[1]] null"}, "takes a list"},
           {txn, {R"(txn [[["r",1,null]]] null)"}, "reads filled in"},
           {txn, {R"(txn [[["w",1,5]]] [["w",1,6]])"}, "reads filled in"},
           {txn,
            {R"(txn [[["w",1,5],["w","1",5]]] null)"},
            "may not be one"}}) {
    EXPECT_THAT(ErrorOf(CheckInTurn(header, calls)), HasSubstr(error));
  }
}

}  // namespace
}  // namespace plumbline::internal
