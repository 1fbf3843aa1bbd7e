#include <gtest/gtest.h>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

std::vector<std::string> CallsOf(const History& history) {
  std::vector<std::string> calls;
  for (const Operation& op : history) calls.push_back(Describe(history, op));
  return calls;
}

TEST(FastlinTest, ACallThatEndsAsAnotherStartsPrecedesIt) {
  const History history = Must(ParseHistory(
      "# priorityqueue\r\ninsert 5 1 3\r\n\n# note\n poll\t-1 3 4"));
  EXPECT_EQ(history.header().at("model"), "priority-queue");
  EXPECT_THAT(CallsOf(history),
              ::testing::ElementsAre("process 2: push(5) [1, 2] (line 2)",
                                     "process 5: pop() [3, 3] (line 5)"));
  EXPECT_THAT(
      CallsOf(Must(ParseHistory("#set\nremove -1 1 2\ncontains_false 3 1 2"))),
      ::testing::ElementsAre(::testing::HasSubstr("erase(-1) -> true"),
                             ::testing::HasSubstr("contains(3) -> false")));
}

TEST(ViolinTest, LinesAreTheOrderAndACallWithNoReturnIsPending) {
  const History history =
      Must(ParseHistory("# @object atomic-stack\n[1] call add(7)\r\n  [x] call "
                        "pop()\n[1] return\n[x] return 07\n"
                        "[1] call remove\n[1] return empty\n[2] call push(a)"));
  EXPECT_EQ(history.header().at("model"), "stack");
  EXPECT_THAT(
      CallsOf(history),
      ::testing::ElementsAre("process 2: push(7) [2, 4] (line 2)",
                             R"(process 3: pop() -> "07" [3, 5] (line 3))",
                             "process 6: pop() [6, 7] (line 6)",
                             R"(process 8: push("a") [8, pending] (line 8))"));
}

TEST(FastlinTest, NumbersOfEveryLengthAreReadExactly) {
  for (std::int64_t number = 9081726354453627180; number > 1; number /= 10) {
    const std::string text = std::to_string(number);
    const History history = Must(ParseHistory(
        Concat("# queue\nenq -", text, " 1 2\nenq ", text, " 0 ", text)));
    EXPECT_EQ(history.args(history[0])[0], -number);
    EXPECT_EQ(history.args(history[1])[0], number);
    EXPECT_EQ(history[1].ret, number - 1);
  }
}

TEST(PeerLogsTest, ABadLineIsNamed) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"# queue\nsize 1 2 3", "unknown method \"size\"; a queue has enq"},
      {"# queue\nenq 1 2", "expected a value"},
      {"# queue\nenq 1 2 3 4", "expected a value"},
      {"# queue\nenq 1 2 3:", "expected a value"},
      {"# queue\nenq 1-2 3", "expected a value"},
      {"# queue\nenq 1 2 99999999999999999999", "expected a value"},
      {"# queue\nenq 1 2 2", "a call must end after"},
      {"# queue\nenq -1 2 3", "-1 means empty"},
      {"[1] call pop\n[1] call pop", "the call \"[1]\" is already open"},
      {"[1] call pop\n[2] return 1", "the call \"[2]\" is not open"},
      {"[1] call pop\n[1] return", "a pop returns a value"},
      {"[1] call pop\n[2] call push(1", "the call lacks"},
      {"[1] call pop\n[2] call push(empty)", "push takes a value"},
      {"[1] call pop\n[2] call size", "unknown method"},
      {"[1] call pop\nreturn 1", "expected [ID]"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(ErrorOf(ParseHistory(text)), IsErrorOnLine(2, cause));
  }
}

}  // namespace
}  // namespace plumbline::internal
