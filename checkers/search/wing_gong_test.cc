#include <gtest/gtest.h>

#include <map>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/search/depth_first.h"
#include "plumbline/checkers/search/frontier.h"
#include "plumbline/checkers/search/partitions.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// A register whose states all collide, and that may take a key first.
struct AwkwardRegister {
  bool Step(Call call) {
    if (keyed) call.args = call.args.subspan(1);
    const std::unique_ptr<State> next = state->Clone();
    const bool legal = next->Step(call);
    state = next->Clone();
    return legal;
  }
  bool operator==(const AwkwardRegister& other) const {
    return state->Equals(*other.state);
  }
  static std::size_t Hash() { return 0; }
  std::string Describe() const { return state->Describe("process"); }

  bool keyed;
  std::shared_ptr<const State> state;
};

// It gives no hints either, so it gets the plain search.
Model AwkwardModel(bool keyed) {
  Model model = RegisterModel();
  model.read_only = model.overwrites = nullptr;
  model.start = [keyed](const Value* initial) {
    return MakeState(
        AwkwardRegister{keyed, Must(RegisterModel().start(initial))});
  };
  if (keyed) {
    for (Signature& signature : model.signatures) ++signature.arguments;
    model.key = [](const Call& call) { return call.args[0]; };
  }
  return model;
}

Verdict VerdictOfSearch(const History& history, const Model& model,
                        std::optional<std::size_t> max_bytes = std::nullopt) {
  const BoundHistory bound = Must(BoundHistory::Bind(history, model, nullptr));
  Budget budget(std::nullopt, max_bytes);
  const CheckResult result = SearchPartitions(bound, budget);
  if (result.verdict == Verdict::kLinearizable) {
    EXPECT_EQ(ErrorOf(VerifyOrder(bound, result.order)), "no error");
  }
  return result.verdict;
}

void ExpectAgreementWithBruteForce(const Model& model, int keys) {
  Random random(1);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 100'000 : 4'000); ++i) {
    const History history =
        SampleRegisterHistory({.operations = 1 + random.Below(10U),
                               .processes = 1 + random.Below(5),
                               .reach = random.Below(6),
                               .pending = random.Chance(0.5) ? 0 : 0.2,
                               .wrong = 0.3,
                               .keys = keys},
                              random);
    const Verdict truth = BruteForce(history, keys > 0);
    ASSERT_EQ(VerdictOfSearch(history, model), truth)
        << Must(SerializeHistory(history));
    ++seen[truth];
  }
  EXPECT_GT(seen[Verdict::kLinearizable], 500);
  EXPECT_GT(seen[Verdict::kViolation], 500);
}

TEST(WingGongTest, AgreesWithBruteForce) {
  ExpectAgreementWithBruteForce(RegisterModel(), 0);
}

TEST(WingGongTest, AgreesWithBruteForceWhenEveryHashCollides) {
  ExpectAgreementWithBruteForce(AwkwardModel(false), 0);
}

TEST(WingGongTest, AgreesWithBruteForceOverSeveralKeys) {
  ExpectAgreementWithBruteForce(AwkwardModel(true), 3);
}

// Each search by itself, since the first to finish hides the others.
void ExpectEachSearchToAgree(const History& history, const Model& model,
                             Verdict truth) {
  const BoundHistory bound = Must(BoundHistory::Bind(history, model, nullptr));
  Budget budget(std::nullopt, std::nullopt);
  Problem problem(bound, bound.by_call(), budget);
  const auto expect = [&](const std::unique_ptr<Search>& search,
                          Verdict may_miss) {
    std::optional<CheckResult> result;
    while (!result.has_value()) result = search->Run(7);
    if (result->verdict == Verdict::kLinearizable) {
      EXPECT_EQ(ErrorOf(VerifyOrder(bound, result->order)), "no error");
    }
    if (truth != may_miss || result->verdict != Verdict::kUndecided) {
      EXPECT_EQ(result->verdict, truth) << Must(SerializeHistory(history));
    }
    return result->culprits;
  };
  EXPECT_EQ(expect(MakeDepthFirstSearch(problem), Verdict::kUndecided),
            expect(MakeFrontierSearch(problem, Pendings::kExact),
                   Verdict::kUndecided));
  // Pushes that can be used again and again make too many states.
  if (!model.with_capacity)
    expect(MakeFrontierSearch(problem, Pendings::kReusable), truth);
  expect(MakeFrontierSearch(problem, Pendings::kThrifty), truth);
}

TEST(WingGongTest, EachSearchAgreesWithBruteForce) {
  Random random(5);
  const Model awkward = AwkwardModel(false);
  for (int i = 0; i < (kOptimised ? 40'000 : 1'000) && !HasFailure(); ++i) {
    const Shape shape = {.operations = 1 + random.Below(10U),
                         .processes = 1 + random.Below(6),
                         .reach = random.Below(6),
                         .pending = random.Chance(0.5) ? 0 : 0.25,
                         .wrong = 0.3};
    const History cell = SampleRegisterHistory(shape, random);
    const Verdict truth = BruteForce(cell);
    ExpectEachSearchToAgree(cell, *Must(FindModel("register")), truth);
    ExpectEachSearchToAgree(cell, awkward, truth);
    const char* model = std::array{"queue", "stack", "mutex", "tas"}[i % 4];
    const History other = i % 4 == 3 ? SampleTasHistory(shape, random)
                                     : SampleHistory(model, shape, random);
    ExpectEachSearchToAgree(other, *Must(FindModel(model)), BruteForce(other));
  }
}

TEST(WingGongTest, EachSearchAgreesOnAppends) {
  Random random(8);
  for (int i = 0; i < (kOptimised ? 20'000 : 600) && !HasFailure(); ++i) {
    const History history =
        SampleWithValues({{"model", "kv"}},
                         {.operations = 3 + random.Below(7U),
                          .processes = 1 + random.Below(5),
                          .reach = random.Below(6),
                          .pending = random.Chance(0.5) ? 0 : 0.2,
                          .wrong = 0.3},
                         /*values=*/random.Below(4), random);
    ExpectEachSearchToAgree(history, *Must(FindModel("kv")),
                            BruteForce(history, /*keyed=*/true));
  }
}

TEST(WingGongTest, AnAppendMayGoUnseenWhileItsLaterTwinIsSeen) {
  History history("kv");
  history.Add(0, "append", {0, "a"}, 0).Complete(8);
  history.Add(1, "put", {0, "p"}, 0).Complete(1);
  history.Add(1, "append", {0, "a"}, 2).Complete(9);
  history.Add(2, "get", {0}, 3).Complete(4, "pa");
  history.Add(2, "get", {0}, 10).Complete(11, "pa");
  ExpectEachSearchToAgree(history, *Must(FindModel("kv")),
                          Verdict::kLinearizable);
}

TEST(WingGongTest, TheFrontierPassesLongRunsOfRepeatedAppends) {
  Random random(9);
  const Model& model = *Must(FindModel("kv"));
  for (int i = 0; i < (kOptimised ? 200 : 5); ++i) {
    const History history = SampleWithValues(
        {{"model", "kv"}},
        {.operations = 500, .processes = 3 + i % 8, .reach = 2 + i % 7},
        /*values=*/2 + i % 3, random);
    const BoundHistory bound =
        Must(BoundHistory::Bind(history, model, nullptr));
    Budget budget(std::nullopt, std::nullopt);
    Problem problem(bound, bound.by_call(), budget);
    const CheckResult result =
        Finish(*MakeFrontierSearch(problem, Pendings::kExact));
    ASSERT_EQ(ErrorOf(VerifyOrder(bound, result.order)), "no error") << i;
  }
}

TEST(WingGongTest, EachSearchAgreesWhereACallHasSeveralOutcomes) {
  Random random(7);
  for (int i = 0; i < (kOptimised ? 6'000 : 600) && !HasFailure(); ++i) {
    const char* model =
        std::array{"bag", "producer-queue", "relaxed-queue:1"}[i % 3];
    const History history = SampleOfOracle({{"model", model}},
                                           {.operations = 4 + random.Below(6U),
                                            .processes = 1 + random.Below(3),
                                            .pending = 0.25,
                                            .wrong = 0.3},
                                           random);
    ExpectEachSearchToAgree(history, *Must(FindModel(model)),
                            BruteForce(history));
  }
}

// Long enough for the frontier's trails to be tidied.
TEST(WingGongTest, EachSearchAgreesWithThePlainOneOnLongerHistories) {
  Random random(6);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 4'000 : 100) && !HasFailure(); ++i) {
    const std::size_t operations = i % 50 == 0 ? 3000 : 60;
    const double once = 1.0 / static_cast<double>(operations);
    const History history =
        SampleRegisterHistory({.operations = operations,
                               .processes = 2 + random.Below(4),
                               .reach = random.Below(8),
                               .pending = 3 * once,
                               .wrong = 8 * once},
                              random);
    const Verdict truth = VerdictOfSearch(history, AwkwardModel(false));
    ExpectEachSearchToAgree(history, *Must(FindModel("register")), truth);
    ++seen[truth];
  }
  EXPECT_GT(std::min(seen[Verdict::kLinearizable], seen[Verdict::kViolation]),
            10);
}

Stamp EndOf(const History& history) {
  Stamp end = 0;
  for (const Operation& op : history) {
    end = std::max(end, op.pending ? op.call : op.ret);
  }
  return end + 1;
}

// Writes of different values all at once, and a read that none explains: the
// search has to try every subset.
void AddHardViolation(History& history, int writers,
                      const std::vector<Value>& key = {}) {
  const Stamp start = EndOf(history);
  for (int i = 0; i < writers; ++i) {
    std::vector<Value> args = key;
    args.emplace_back(i);
    history.Add(-2 - i, "write", args, start).Complete(start + 1);
  }
  history.Add(-1, "read", key, start + 2).Complete(start + 3, "never written");
}

TEST(WingGongTest, SearchesManyKeysInParallelAndMergesTheirOrders) {
  Random random(2);
  History history = SampleRegisterHistory(
      {.operations = 4000, .processes = 6, .keys = 8}, random);
  EXPECT_EQ(VerdictOfSearch(history, AwkwardModel(true)),
            Verdict::kLinearizable);
  AddHardViolation(history, 1, {5});
  EXPECT_EQ(VerdictOfSearch(history, AwkwardModel(true)), Verdict::kViolation);
}

TEST(WingGongTest, AViolationInOneKeyOutranksAnUndecidedKey) {
  History history;
  AddHardViolation(history, 40, {"hard"});
  EXPECT_EQ(VerdictOfSearch(history, AwkwardModel(true), 100'000),
            Verdict::kUndecided);
  for (int i = 0; i < 30; ++i) AddHardViolation(history, 1, {"easy"});
  EXPECT_EQ(VerdictOfSearch(history, AwkwardModel(true), 100'000),
            Verdict::kViolation);
}

// A recursive search would overflow its stack here, and a memo that kept
// everything would need several times this memory.
TEST(WingGongTest, ALongHistoryIsRefutedInMemoryThatFollowsItsConcurrency) {
  constexpr std::size_t kOperations = kOptimised ? 200'000 : 40'000;
  Random random(3);
  History history = SampleRegisterHistory(
      {.operations = kOperations, .processes = 6, .reach = 8}, random);
  const std::size_t bytes = 54 * kOperations + 8 * kOperations + 1'000'000;
  EXPECT_EQ(VerdictOfSearch(history, RegisterModel(), bytes),
            Verdict::kLinearizable);
  AddHardViolation(history, 1);
  EXPECT_EQ(VerdictOfSearch(history, RegisterModel(), bytes),
            Verdict::kViolation);
}

// Each use of a pending write sends the search over the whole history again,
// which ends only if the memo stops forgetting.
TEST(WingGongTest, FinishesWhenItHasToCrossTheHistoryManyTimes) {
  Random random(4);
  History history =
      SampleRegisterHistory({.operations = 5000, .processes = 3}, random);
  for (int i = 0; i < 3; ++i) history.Add(100 + i, "write", {i}, 0);
  AddHardViolation(history, 1);
  EXPECT_EQ(VerdictOfSearch(history, RegisterModel()), Verdict::kViolation);
}

TEST(WingGongTest, TakesMoreOverlappingCallsThanAWordHasBits) {
  History history("register");
  for (int i = 0; i < 200; ++i) {
    history.Add(i, "cas", {i == 199 ? Value() : i + 1, i}, 0).Complete(1, true);
  }
  const CheckResult result = Must(Check(history));
  ASSERT_EQ(result.verdict, Verdict::kLinearizable);
  EXPECT_EQ(result.order.front(), 199);
}

TEST(WingGongTest, ALimitGivesUndecidedAndSaysWhich) {
  History history("queue");
  for (int i = 0; i < 40; ++i) history.Add(i, "push", {i}, 0).Complete(1);
  history.Add(0, "pop", {}, 2).Complete(3, "never pushed");
  const CheckResult slow =
      Must(Check(history, {.engine = "wing-gong",
                           .timeout = std::chrono::milliseconds(20)}));
  EXPECT_EQ(slow.verdict, Verdict::kUndecided);
  EXPECT_THAT(slow.reason, HasSubstr("time limit of 0.02 s"));
  const CheckResult large = Must(
      Check(history, {.engine = "wing-gong", .max_memory_bytes = 100'000}));
  EXPECT_EQ(large.verdict, Verdict::kUndecided);
  EXPECT_THAT(large.reason, HasSubstr("memory limit of 100,000 bytes"));
}

TEST(WingGongTest, NamesTheFirstReturnThatNoOrderExplains) {
  History history("register");
  history.Add(0, "write", {1}, 0).Complete(1);
  history.Add(0, "write", {2}, 2).Complete(3);
  history.Add(1, "read", {}, 4).Complete(5, 1);
  history.Add(1, "read", {}, 6).Complete(7, 9);
  const CheckResult result = Must(Check(history, {.engine = "wing-gong"}));
  EXPECT_THAT(result.culprits, ElementsAre(2));
  EXPECT_THAT(result.reason, HasSubstr("the register holds 2"));
}

}  // namespace
}  // namespace plumbline::internal
