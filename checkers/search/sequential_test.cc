#include <gtest/gtest.h>

#include <map>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/checkers/model_of.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/search/sequential.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/checkers/verifier.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

CheckOptions Sequentially() {
  return {.consistency = Consistency::kSequential};
}

Verdict SequentialTruth(const History& history) {
  const Value& model = history.header().at("model");
  return BruteForce(history, model == "set" || model == "map",
                    Consistency::kSequential);
}

// Some processes go on after a pending call.
History SampleToReorder(const char* model, Random& random) {
  History history = SampleOfOracle({{"model", model}},
                                   {.operations = 3 + random.Below(6U),
                                    .processes = 1 + random.Below(3),
                                    .reach = random.Below(2),
                                    .pending = random.Chance(0.7) ? 0 : 0.2,
                                    .wrong = 0.6},
                                   random);
  if (random.Chance(0.2)) history[random.Below(history.size())].Forget();
  return history;
}

class SequentialModelTest : public ::testing::TestWithParam<const char*> {};

INSTANTIATE_TEST_SUITE_P(Models, SequentialModelTest,
                         ::testing::Values("register", "queue", "stack", "set",
                                           "map", "rwlock", "semaphore",
                                           "deque", "producer-queue",
                                           "relaxed-queue:1"),
                         [](const auto& test) {
                           const std::string name = test.param;
                           return name.substr(0, name.find('-'));
                         });

TEST_P(SequentialModelTest, TheSearchAgreesWithBruteForce) {
  Random random(1);
  const std::shared_ptr<const Model> model = Must(FindModel(GetParam()));
  int violations = 0;
  int only_sequential = 0;
  for (int i = 0; i < (kOptimised ? 3'000 : 400); ++i) {
    const History history = SampleToReorder(GetParam(), random);
    const Verdict truth = SequentialTruth(history);
    ASSERT_EQ(Must(Check(history, Sequentially())).verdict, truth)
        << Must(SerializeHistory(history));
    // By itself too, since Check first looks for a linearization.
    Budget budget(std::nullopt, std::nullopt);
    ASSERT_EQ(SearchSequentially(
                  Must(BoundHistory::Bind(history, *model, nullptr)), budget)
                  .verdict,
              truth)
        << Must(SerializeHistory(history));
    if (truth == Verdict::kViolation) ++violations;
    if (truth != Must(Check(history)).verdict) ++only_sequential;
  }
  EXPECT_GT(violations, 3);
  EXPECT_GT(only_sequential, 3);
}

TEST_P(SequentialModelTest, ACoreIsNotSequentiallyConsistentEither) {
  Random random(2);
  for (int found = 0; found < 20;) {
    const History history = SampleToReorder(GetParam(), random);
    const CheckResult result = Must(Check(history, Sequentially()));
    if (result.verdict != Verdict::kViolation) continue;
    ASSERT_EQ(
        SequentialTruth(Explain(history, Sequentially(), result).core.history),
        Verdict::kViolation)
        << Must(SerializeHistory(history));
    ++found;
  }
}

History StaleRead(int reader) {
  History history("register");
  history.Add(0, "write", {1}, 1).Complete(2);
  history.Add(reader, "read", {}, 3).Complete(4, nullptr);
  return history;
}

// Each key by itself is sequentially consistent.
History StoreBuffering() {
  History history("kv");
  for (const int process : {0, 1}) {
    history.Add(process, "put", {process, 1}, 1).Complete(2);
    history.Add(process, "get", {1 - process}, 3).Complete(4, nullptr);
  }
  return history;
}

TEST(SequentialTest, KeysAreJudgedTogetherAndTheCoreKeepsThoseThatMatter) {
  History history = StoreBuffering();
  history.Add(0, "put", {2, 1}, 5).Complete(6);
  history.Add(1, "get", {1}, 5).Complete(6, 1);
  const CheckResult result = Must(Check(history, Sequentially()));
  ASSERT_EQ(result.verdict, Verdict::kViolation);
  EXPECT_THAT(result.reason, HasSubstr("no order is sequentially consistent"));
  EXPECT_THAT(Explain(history, Sequentially(), result).core.origin,
              ::testing::ElementsAre(0, 1, 2, 3));
}

TEST(SequentialTest, TheVerifierKeepsEachProcesssOrder) {
  const auto error = [](const History& history) {
    const Model model = RegisterModel();
    return ErrorOf(
        VerifyOrder(Must(BoundHistory::Bind(history, model, nullptr)),
                    std::vector<OpIndex>{1, 0}, Consistency::kSequential));
  };
  EXPECT_EQ(error(StaleRead(1)), "no error");
  EXPECT_THAT(error(StaleRead(0)), HasSubstr("stands too late"));
}

TEST(SequentialTest, ALongLinearizableHistoryPassesAndAHardOneIsUndecided) {
  Random random(3);
  CheckOptions options = Sequentially();
  options.max_memory_bytes = 1 << 18;
  History history = SampleHistory("queue", {.operations = 3000}, random);
  EXPECT_EQ(Must(Check(history, options)).verdict, Verdict::kLinearizable);
  history.Add(9, "pop", {}, 0).Complete(1, -1);
  const CheckResult result = Must(Check(history, options));
  EXPECT_EQ(result.verdict, Verdict::kUndecided);
  EXPECT_THAT(result.reason, HasSubstr("memory limit"));
}

TEST(SequentialTest, WhatRestsOnLinearizabilityIsRefused) {
  CheckOptions options = Sequentially();
  options.engine = "monitor";
  EXPECT_THAT(ErrorOf(Check(StaleRead(1), options)),
              HasSubstr("decides only linearizability"));
  History history = StaleRead(0);
  history.header()[kIndependent] = true;
  EXPECT_THAT(ErrorOf(Check(history, Sequentially())),
              HasSubstr("independent keys"));
  history = StaleRead(0);
  history.header()[kCutOff] = kAtATime;
  EXPECT_EQ(Must(Check(history, Sequentially())).verdict, Verdict::kUndecided);
}

struct OwnCell {
  Value Step(const Invocation& call) {
    return call.args.empty() ? held : std::exchange(held, call.args[0]);
  }
  Value held;
};

TEST(SequentialTest, AReportSaysIfTheWholeHistoryIsSequentiallyConsistent) {
  const auto report = [](const History& history, const CheckOptions& options) {
    return ExplanationText(
        history, Explain(history, options, Must(Check(history, options))));
  };
  const auto says_so = HasSubstr("is sequentially consistent");
  EXPECT_THAT(report(StaleRead(1), {}), says_so);
  EXPECT_THAT(report(StaleRead(0), {}), Not(says_so));
  EXPECT_THAT(report(StoreBuffering(), {}), Not(says_so));
  EXPECT_THAT(report(StaleRead(1), {.model = ModelOf(OwnCell{})}),
              Not(says_so));

  History keyed("register");
  keyed.header()[kIndependent] = true;
  for (const int process : {0, 1}) {
    keyed.Add(process, "write", {process, 1}, 1).Complete(2);
    keyed.Add(process, "read", {1 - process}, 3).Complete(4, nullptr);
  }
  EXPECT_THAT(report(keyed, {}), Not(says_so));
  EXPECT_THAT(
      report(Must(ParseHistory("# queue\nenq 7 1 2\ndeq -1 3 4\n")), {}),
      Not(says_so));
}

}  // namespace
}  // namespace plumbline::internal
