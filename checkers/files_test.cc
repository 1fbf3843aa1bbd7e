// Verdicts by way of files, against brute force on the history in memory.

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<std::string> WrittenAs(const History& history,
                                      const std::string& format) {
  return Convert(history, format, [](const std::string&) {});
}

std::string ModelNameOf(const History& history) {
  return std::string(*history.header().at("model").AsString());
}

History AnySample(int seed, double wrong) {
  Random random(seed);
  const Shape shape = {
      .operations = 7, .pending = seed % 3 == 0 ? 0.2 : 0, .wrong = wrong};
  constexpr std::array kModels = {"register", "tas", "queue", "stack", "set"};
  const std::string_view model = kModels[seed % kModels.size()];
  if (model == "register") return SampleRegisterHistory(shape, random);
  return model == "tas" ? SampleTasHistory(shape, random)
                        : SampleHistory(model, shape, random);
}

History InOrderOfCall(const History& history) {
  std::vector<OpIndex> order(history.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](OpIndex index) { return history[index].call; });
  History sorted = history.EmptyCopy();
  for (const OpIndex index : order) sorted.AddCopy(history, history[index]);
  return sorted;
}

TEST(FilesTest, EachFormatThatHoldsAHistoryKeepsItsVerdict) {
  std::map<std::string, int> held;
  for (int seed = 0; seed < (kOptimised ? 3000 : 300); ++seed) {
    const History history = AnySample(seed, 0.2);
    const Verdict truth = BruteForce(history, ModelNameOf(history) == "set");
    for (const std::string& format : FormatNames()) {
      const absl::StatusOr<std::string> text = WrittenAs(history, format);
      if (!text.ok()) continue;
      ++held[format];
      ASSERT_EQ(Must(Check(Must(ParseHistory(*text)),
                           {.model = ModelNameOf(history)}))
                    .verdict,
                truth)
          << *text;
    }
  }
  for (const std::string& format : FormatNames())
    EXPECT_EQ(held[format] > 0, format != "auto") << format;
}

Value AnyValue(Random& random, int depth) {
  const Value::Array leaves = {nullptr,
                               true,
                               false,
                               random.Next(),
                               static_cast<std::int64_t>(random.Next()),
                               random.Fraction() * 1e-7,
                               1e300,
                               "",
                               "nil",
                               "true",
                               "7",
                               " a, \"b\"\r\n;",
                               ":x",
                               "=1",
                               "\\",
                               "é\U0001F600",
                               "word",
                               std::string(1, '\0')};
  if (depth == 0 || random.Chance(0.6))
    return leaves[random.Below(leaves.size())];
  Value::Array items(random.Below(3));
  for (Value& item : items) item = AnyValue(random, depth - 1);
  if (random.Chance(0.5)) return items;
  Value::Object members;
  for (const Value& item : items) members[item.ToJson()] = item;
  return members;
}

TEST(FilesTest, AnyValueAndStampReadsBackAsItself) {
  Random random(1);
  for (int trial = 0; trial < (kOptimised ? 3000 : 300); ++trial) {
    const Value value = AnyValue(random, 3);
    const Stamp call = static_cast<Stamp>(random.Next()) / 2;
    History history("register");
    history.Add(3, "write", {value}, call).Complete(call + 1);
    history.Add(4, "read", {}, call + 2).Complete(call + 3, value);
    for (const std::string format :
         {"native", "csv", "jepsen-edn", "jepsen-json", "jepsen-log"}) {
      const std::string text = Must(WrittenAs(history, format));
      const History copy = Must(ParseHistory(text));
      ASSERT_EQ(copy.args(copy[0])[0], value) << text;
      ASSERT_EQ(copy[1].result, value) << text;
      ASSERT_EQ(copy[0].call, format.starts_with("jepsen") ? 0 : call) << text;
    }
  }
}

// Only our own native files always show that they were cut.
TEST(FilesTest, RecoveryNeverPassesAndBlamesNoGoodHistoryWhereverItIsCut) {
  int caught = 0;
  for (int seed = 0; seed < (kOptimised ? 120 : 10); ++seed) {
    History history = AnySample(seed, seed % 2 * 0.4);
    const bool sorted = seed % 4 < 3;
    if (sorted) history = InOrderOfCall(history);
    const Verdict truth = BruteForce(history, ModelNameOf(history) == "set");
    for (const std::string& format : FormatNames()) {
      const std::string text = WrittenAs(history, format).value_or("");
      for (std::size_t size = 1; size + 2 < text.size(); ++size) {
        const std::string part = text.substr(0, size);
        const auto read =
            ParseHistory(part, {.format = format,
                                .recover = true,
                                .cut_off = format != "native" || size % 2 == 0,
                                .sorted_by_call = sorted});
        const auto result = read.ok()
                                ? Check(*read, {.model = ModelNameOf(history)})
                                : read.status();
        if (!result.ok() || result->verdict == Verdict::kUndecided) continue;
        ASSERT_EQ(result->verdict, Verdict::kViolation) << part;
        ASSERT_EQ(truth, Verdict::kViolation) << part;
        ++caught;
      }
    }
  }
  EXPECT_GT(caught, 0);
}

TEST(FilesTest, IndependentKeysAgreeWithBruteForce) {
  for (int seed = 0; seed < (kOptimised ? 2000 : 200); ++seed) {
    Random random(seed);
    History history = SampleRegisterHistory(
        {.pending = 0.1, .wrong = 0.15, .keys = 3}, random);
    const Verdict truth = BruteForce(history, /*keyed=*/true);
    history.header()["model"] = "register";
    history.header()[kIndependent] = true;
    ASSERT_EQ(Must(Check(history)).verdict, truth) << seed;
    const absl::StatusOr<std::string> text = WrittenAs(history, "jepsen-edn");
    if (!text.ok()) continue;
    ASSERT_EQ(Must(Check(Must(ParseHistory(*text, {.independent = true})),
                         {.model = "register"}))
                  .verdict,
              truth)
        << *text;
  }
}

TEST(FilesTest, ANilReadFitsAnyStateOnlyOnRequest) {
  for (const char* text : {"0 :invoke :write 1\n0 :ok :write 1\n0 :invoke "
                           ":read nil\n0 :ok :read nil\n",
                           "0 :invoke :txn [[:write :x 1] [:read :x nil]]\n0 "
                           ":ok :txn [[:write :x 1] [:read :x nil]]\n"}) {
    EXPECT_EQ(Must(Check(Must(ParseHistory(text)))).verdict,
              Verdict::kViolation);
    EXPECT_EQ(
        Must(Check(Must(ParseHistory(text, {.nil_read_matches_any = true}))))
            .verdict,
        Verdict::kLinearizable);
  }
}

TEST(FilesTest, ASpuriousFailureMustBeWellFormedToo) {
  const std::string text =
      R"({"plumbline":1,"model":"queue","spurious":{"pop":null}}
{"process":0,"op":"pop","call":5,"return":2})";
  EXPECT_THAT(ErrorOf(Check(Must(ParseHistory(text)))), HasSubstr("before"));
}

}  // namespace
}  // namespace plumbline::internal
