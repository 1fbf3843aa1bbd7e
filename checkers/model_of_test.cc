#include "plumbline/checkers/model_of.h"

#include <gtest/gtest.h>

#include <atomic>
#include <map>
#include <queue>
#include <set>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// Nothing but a step: no two of its states are ever merged.
struct BareCell {
  Value Step(const Invocation& call) {
    if (call.name == "read") return value;
    const bool writes = call.name == "write";
    const bool swaps = writes || value == call.args[call.args.size() - 2];
    if (swaps) value = call.args.back();
    return writes ? Value() : swaps;
  }
  Value value;
};

struct KeyedCell : BareCell {
  bool operator==(const KeyedCell& other) const { return value == other.value; }
  std::size_t Hash() const { return value.Hash(); }
  std::string Describe() const { return "it is " + value.ToJson(); }
  static int Key(const Invocation& call) { return call.Arg<int>(0); }
  static bool ReadOnly(const Invocation& call) { return call.name == "read"; }
};

void ExpectOwnModelToAgree(const Spec& model, int keys) {
  Random random(5);
  std::map<Verdict, int> seen;
  for (int i = 0; i < (kOptimised ? 20'000 : 2'000); ++i) {
    const History history = SampleRegisterHistory(
        {.processes = 4, .pending = 0.15, .wrong = 0.3, .keys = keys}, random);
    const Verdict truth = BruteForce(history, keys > 0);
    ASSERT_EQ(Must(Check(history, {.model = model})).verdict, truth)
        << Must(SerializeHistory(history));
    ++seen[truth];
  }
  EXPECT_GT(std::min(seen[Verdict::kLinearizable], seen[Verdict::kViolation]),
            200);
}

TEST(ModelOfTest, AStepAloneAgreesWithBruteForce) {
  ExpectOwnModelToAgree(ModelOf(BareCell{}), 0);
}

TEST(ModelOfTest, EveryOptionalPartAgreesWithBruteForce) {
  ExpectOwnModelToAgree(ModelOf(KeyedCell{}), 2);
}

// It has == and no hash.
struct UnhashedSet {
  Value Step(const Invocation& call) {
    if (call.name == "size") return static_cast<int>(items.size());
    items.insert(call.Arg<int>(0));
    return {};
  }
  bool operator==(const UnhashedSet& other) const {
    ++comparisons;
    return items == other.items;
  }

  static inline std::atomic<std::int64_t> comparisons = 0;
  std::set<int> items;
};

// The adds leave 2^14 states, by 14! orders.
TEST(ModelOfTest, StatesWithNoHashAreMergedWithoutComparingAllPairs) {
  constexpr int kAdds = 14;
  for (const int size : {kAdds, kAdds - 1}) {
    History history("set");
    for (int i = 0; i < kAdds; ++i)
      history.Add(i, "add", std::vector<Value>{i}, i).Complete(100 + i, {});
    history.Add(0, "size", {}, 200).Complete(201, size);
    UnhashedSet::comparisons = 0;
    EXPECT_EQ(Must(Check(history, {.model = ModelOf(UnhashedSet{})})).verdict,
              size == kAdds ? Verdict::kLinearizable : Verdict::kViolation);
    EXPECT_LT(UnhashedSet::comparisons, 100'000'000);  // All pairs: 10^9.
  }
}

struct UnhashedMap {
  Value Step(const Invocation& call) {
    int& value = values[call.Arg<int>(0)];
    if (call.name == "get") return value;
    value = call.Arg<int>(1);
    return {};
  }
  bool operator==(const UnhashedMap&) const = default;

  std::map<int, int> values;
};

// Puts that overlap often change nothing in one of their orders.
TEST(ModelOfTest, StatesWithNoHashAreMergedWhateverCallsLedToThem) {
  constexpr int kCalls = 1500;
  Random random(1);
  History history("kv");
  UnhashedMap truth;
  for (int i = 0; i < kCalls; ++i) {
    const int key = static_cast<int>(random.Below(8));
    int& value = truth.values[key];
    if (random.Chance(0.5)) {
      history.Add(i % 4, "get", std::vector<Value>{key}, 2 * i)
          .Complete(2 * i + 7, value);
    } else {
      value = static_cast<int>(random.Below(4));
      history.Add(i % 4, "put", std::vector<Value>{key, value}, 2 * i)
          .Complete(2 * i + 7, {});
    }
  }
  history.Add(0, "get", std::vector<Value>{0}, 3 * kCalls)
      .Complete(3 * kCalls, 999);
  EXPECT_EQ(Must(Check(history, {.model = ModelOf(UnhashedMap{}),
                                 .max_memory_bytes = 64 << 20}))
                .verdict,
            Verdict::kViolation);
}

// Its writes may be lost, without a word.
struct LossyCell {
  Outcomes<LossyCell> Step(const Invocation& call) const {
    BareCell next = {value};
    const Value result = next.Step(call);
    Outcomes<LossyCell> outcomes = {{result, {next.value}}};
    if (call.name == "write") outcomes.push_back({result, *this});
    return outcomes;
  }
  bool operator==(const LossyCell&) const = default;
  static bool ReadOnly(const Invocation& call) { return call.name == "read"; }
  Value value;
};

bool PassesWithoutSomeWrites(const History& history) {
  for (unsigned lost = 0; lost < 1U << history.size(); ++lost) {
    History kept = history.EmptyCopy();
    for (std::size_t i = 0; i < history.size(); ++i) {
      if ((lost >> i) % 2 == 0 || history.name(history[i]) != "write") {
        kept.AddCopy(history, history[i]);
      }
    }
    if (BruteForce(kept) == Verdict::kLinearizable) return true;
  }
  return false;
}

TEST(ModelOfTest, SeveralOutcomesAgreeWithBruteForceOverEachChoice) {
  Random random(6);
  int saved_by_a_loss = 0;
  for (int i = 0; i < (kOptimised ? 5'000 : 1'000); ++i) {
    const History history = SampleRegisterHistory(
        {.operations = 6, .reach = 1, .pending = 0.1, .wrong = 0.5}, random);
    const bool passes = PassesWithoutSomeWrites(history);
    ASSERT_EQ(Must(Check(history, {.model = ModelOf(LossyCell{})})).verdict,
              passes ? Verdict::kLinearizable : Verdict::kViolation)
        << Must(SerializeHistory(history));
    if (passes && BruteForce(history) == Verdict::kViolation) ++saved_by_a_loss;
  }
  EXPECT_GT(saved_by_a_loss, 5);
}

TEST(ModelOfTest, AViolationIsInTheModelsWordsAndAThrowIsAnError) {
  History history;
  history.Add(0, "read", {1}, 0).Complete(1, 5);
  const CheckOptions options = {.model = ModelOf(KeyedCell{{4}})};
  const CheckResult result = Must(Check(history, options));
  EXPECT_THAT(result.reason, ::testing::EndsWith("it is 4"));
  EXPECT_EQ(result.model, "own:plumbline::internal::KeyedCell");
  history.Add(0, "read", {}, 2).Complete(3, 5);
  EXPECT_THAT(ErrorOf(Check(history, options)),
              HasSubstr("threw std::out_of_range: read has too few arguments"));
}

TEST(StateTraitsTest, SeesIntoAdaptorsAndPastAnEqualityThatWouldNotCompile) {
  static_assert(!CanCompare<std::map<int, BareCell>>::value);
  std::priority_queue<int> a;
  std::priority_queue<int> b;
  a.push(1);
  EXPECT_FALSE(SameState(a, b));
  b.push(1);
  EXPECT_TRUE(SameState(a, b));
  EXPECT_EQ(HashState(a), HashState(b));
  EXPECT_EQ(DescribeState(a), "the state is [1]");
}

}  // namespace
}  // namespace plumbline::internal
