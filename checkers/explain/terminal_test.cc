#include "plumbline/checkers/explain/terminal.h"

#include <gtest/gtest.h>

#include "absl/strings/str_split.h"
#include "plumbline/checkers/testing/sample_histories.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

std::string TextFor(
    const History& history,
    std::chrono::duration<double> limit = std::chrono::hours(1)) {
  return ExplanationText(history,
                         Explain(history, {}, Must(Check(history)), limit));
}

TEST(TerminalTest, AShortHistoryIsDrawnWholeWithItsCoreMarked) {
  History history("queue");
  history.Add(0, "push", {7}, 1).Complete(2);
  history.Add(1, "push", {9}, 3).Complete(4);
  history.Add(2, "push", {5}, 4);
  history.Add(0, "pop", {}, 5).Complete(6, 9);
  EXPECT_EQ(TextFor(history), R"(
  process 0  [= push(7) =]               [= pop() -> 9 =]
  process 1                [= push(9) =]
  process 2                  [--------- push(5) ---------->

  * a  process 0: push(7) [1, 2]
  * b  process 1: push(9) [3, 4]
    c  process 2: push(5) [4, pending]
  * d  process 0: pop() -> 9 [5, 6]

  The core (*) is 3 of 4 calls.
  7 was pushed before 9, but 9 was popped first.
  The history is sequentially consistent: it fails only on the order in time of
  calls in different processes.
)");
}

TEST(TerminalTest, TheSearchGivesTheLongestOrderAndWhatIsWrongWithTheRest) {
  History history("counter");
  history.Add(0, "fetch_add", {1}, 1).Complete(3, 0);
  history.Add(1, "fetch_add", {1}, 2).Complete(4, 0);
  EXPECT_THAT(TextFor(history), ::testing::EndsWith(R"(
  The longest order that works is a: fetch_add(1) -> 0. There, the counter is 1.
    b: fetch_add(1) -> 0 cannot come next: it would return 1.
)"));
}

// All that is said of it: the error, or the warnings, reason and explanation.
std::string AllWordsFor(const History& history, const std::string& engine) {
  const CheckOptions options = {.engine = engine};
  const absl::StatusOr<CheckResult> result = Check(history, options);
  if (!result.ok()) return std::string(result.status().message());
  std::string words = result->reason;
  for (const std::string& warning : result->warnings) words += warning;
  if (result->verdict != Verdict::kViolation) return words;
  return words + ExplanationText(history, Explain(history, options, *result,
                                                  std::chrono::hours(1)));
}

TEST(TerminalTest, ARecordedHistoryHasThreadsWhereAnotherHasProcesses) {
  Random random(1);
  for (const char* model : {"tas", "queue", "producer-queue", "stack"}) {
    int naming = 0;
    for (int i = 0; i < 100; ++i) {
      const Shape shape = {.operations = 10, .pending = 0.1, .wrong = 0.3};
      History history = model == std::string_view("tas")
                            ? SampleTasHistory(shape, random)
                            : SampleOfOracle({{"model", model}}, shape, random);
      if (i % 10 == 0) history[1].process = history[0].process;
      const std::string engine = i % 2 == 0 ? "auto" : "wing-gong";
      const std::string of_file = AllWordsFor(history, engine);
      history.header()["clock"] = "tsc";
      const std::string of_run = AllWordsFor(history, engine);
      ASSERT_EQ(of_file.find("thread"), std::string::npos) << of_file;
      ASSERT_EQ(of_run.find("process"), std::string::npos) << of_run;
      if (of_run.find("thread") != std::string::npos) ++naming;
    }
    EXPECT_GT(naming, 20) << model;
  }
}

TEST(TerminalTest, ADrainIsNamedWithItsThread) {
  History history("queue");
  history.header()["clock"] = "steady";
  history.Add(0, "push", {7}, 1).Complete(2);
  history.Add(1, "drain", {}, 3).Complete(4, Value::Array{7, 8});
  EXPECT_THAT(Must(Check(history)).reason,
              ::testing::HasSubstr("of the drain in thread 1"));
}

TEST(TerminalTest, AnyHistoryFitsEightyColumnsAndHasNoControlCharacter) {
  Random random(1);
  for (int i = 0; i < 300; ++i) {
    const History plain =
        SampleRegisterHistory({.operations = 2 + random.Below(40U),
                               .processes = 1 + random.Below(20),
                               .pending = 0.1,
                               .wrong = 0.5},
                              random);
    const auto hostile = [i](const Value& value) -> Value {
      return value.AsInt() && i % 2 == 0
                 ? "\x1b[2J\n\u009b\u6f22" + std::string(i, 'x') +
                       value.ToJson()
                 : value;
    };
    History history("register");
    for (const Operation& op : plain) {
      Value::Array args;
      for (const Value& arg : plain.args(op)) args.push_back(hostile(arg));
      Operation& copy = history.Add(op.process + (i % 3 == 0 ? INT64_MIN : 0),
                                    plain.name(op), args, op.call);
      if (!op.pending) copy.Complete(op.ret, hostile(op.result));
    }
    if (Must(Check(history)).verdict != Verdict::kViolation) continue;
    const std::string text =
        TextFor(history, std::chrono::hours(i % 5 == 0 ? 0 : 1));
    for (const std::string& line :
         std::vector<std::string>(absl::StrSplit(text, '\n'))) {
      ASSERT_LE(line.size(), 80) << text;
      ASSERT_EQ(Printable(line), line);
    }
  }
}

}  // namespace
}  // namespace plumbline::internal
