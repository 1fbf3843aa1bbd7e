#include <gtest/gtest.h>

#include <array>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Each sample below holds these events.
constexpr std::string_view kExpected =
    R"({"plumbline":1,"operations_written":5,"sorted_by":"call"}
{"process":0,"op":"write","args":[1],"call":0,"return":3,"result":null}
{"process":0,"op":"cas","args":[1,3],"call":4,"return":5,"result":true}
{"process":1,"op":"read","args":[],"call":6,"return":7,"result":3}
{"process":2,"op":"write","args":[4],"call":8}
{"process":3,"op":"read","args":[],"call":10}
)";

std::string AsNative(std::string_view text) {
  History history = Must(ParseHistory(text));
  EXPECT_EQ(history.header().erase("annotations"), 1);
  return Must(SerializeHistory(history));
}

TEST(JepsenTest, ReadsEdnBareOrInAVectorOrList) {
  const std::string events = R"(
    {:process 0, :type :invoke, :f :write, :value 1, :time 99}
    {:process 1, :type :invoke, :f :cas, :value [1 2]} ; fails, so no effect
    {:process 1, :type :fail, :f :cas, :value [1 2], :error [:no "}"]}
    #jepsen.history.Op{:process 0, :type :ok, :f :write, :value 1, :time 5}
    {:process 0, :type :invoke, :f :cas, :value [1 3]}
    {:process 0, :type :ok, :f :cas, :value [1 3]}
    {:process 1, :type :invoke, :f :read, :value 9}
    {:process 1, :type :ok, :f :read, :value 3}
    {:process 2, :type :invoke, :f :write, :value 4}
    {:process 2, :type :info, :f :write, :value :timed-out}
    {:process 3, :type :invoke, :f :read}
    {:process :nemesis, :type :info, :f :start, :value #{"n1"}}
  )";
  EXPECT_EQ(AsNative(events), kExpected);
  EXPECT_EQ(AsNative("; note\n[" + events + "]"), kExpected);
  EXPECT_EQ(AsNative("(" + events + ")\n"), kExpected);
  EXPECT_EQ(Must(ParseHistory(events))[1].line, 6);
}

TEST(JepsenTest, ReadsJsonAsLinesOrAnArray) {
  std::string lines;
  std::string array;
  for (const char* event :
       {R"({"process":0,"type":"invoke","f":"write","value":1})",
        R"({"process":1,"type":"invoke","f":"cas","value":[1,2]})",
        R"({"process":1,"type":"fail","f":"cas","error":{"a":"}\"{"}})",
        R"({"process":0,"type":"ok","f":"write","value":1})",
        R"({"process":0,"type":"invoke","f":"cas","value":[1,3]})",
        R"({"process":0,"type":"ok","f":"cas","value":[1,3]})",
        R"({"process":1,"type":":invoke","f":":read","value":null})",
        R"({"process":1,"type":"ok","f":"read","value":3})",
        R"({"process":2,"type":"invoke","f":"write","value":4})",
        R"({"process":2,"type":"info","f":"write","value":4})",
        R"({"process":3,"type":"invoke","f":"read"})",
        R"({"process":"nemesis","type":"info","f":"start"})"}) {
    lines += std::string(event) + "\n";
    array += (array.empty() ? "[ " : ",\n") + std::string(event);
  }
  EXPECT_EQ(AsNative(lines), kExpected);
  EXPECT_EQ(AsNative(array + "]"), kExpected);
  EXPECT_EQ(Must(ParseHistory(array + "]"))[1].line, 5);
  EXPECT_THAT(ErrorOf(ParseHistory(array)),
              HasSubstr("line 12, column 48: expected ','"));
}

TEST(JepsenTest, ReadsLogLinesAndSaysThatOthersWereIgnored) {
  const std::string log =
      "[main] INFO jepsen.core - Running test\n"
      "INFO  jepsen.util - 0\t:invoke\t:write\t1\n"
      "INFO  jepsen.util - 1   :invoke :cas    [1 2]\r\n"
      "INFO  jepsen.util - 1\t:fail\t:cas\t[1 2]\tno [match\n"
      "INFO [2020-01-01 10:00:00] worker 0 - jepsen.util 0\t:ok\t:write\t1\n"
      "0\t:invoke\t:cas\t[1 3]\n0\t:ok\t:cas\t[1 3]\n"
      "1\t:invoke\t:read\tnil\n1\t:ok\t:read\t3\r\n"
      "2\t:invoke\t:write\t4\n2\t:info\t:write\t:timed-out\n"
      "3\t:invoke\t:read\tnil\n"
      ":nemesis\t:info\t:start\tCut off {n1\n"
      "{:op {:process 1, :type :ok, :f :read} :count 5 :ok 3}\n";
  EXPECT_EQ(AsNative(log), kExpected);
  std::vector<std::string> warnings;
  Must(ParseHistory(log, {.warn = [&](const std::string& text) {
                      warnings.push_back(text);
                    }}));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("line 1: lines that hold no")));
}

TEST(JepsenTest, EveryClientCountsWhateverItsName) {
  EXPECT_EQ(Must(ParseHistory("{main} -1 :invoke :read nil"))[0].process, -1);
  for (const char* text :
       {"banner\nINFO - c1 :invoke :read nil\n:writer :invoke :write 1\n"
        "INFO - c1 :ok :read 1\nthe client got :fail :timeout\n",
        R"({:process "c1" :type :invoke :f :read}
           {:process :writer :type :invoke :f :write :value 1}
           {:process :chaos :type :info :f :kill}
           {:process c1 :type :ok :f :read :value 1})",
        R"([{"process":"7","type":"INVOKE","f":"read"},
            {"client":"w","type":"invoke","op":"write","val":1},
            {"process":7,"type":"ok","f":"READ","result":1}])"}) {
    const History history = Must(ParseHistory(text));
    ASSERT_EQ(history.size(), 2) << text;
    EXPECT_EQ(history[0].result, 1);
    EXPECT_THAT(history.args(history[1]), ElementsAre(1));
    EXPECT_NE(history[0].process, history[1].process);
  }
}

// A read and then a write, whose four events have these numbers as `field`.
absl::StatusOr<History> Numbered(const std::string& field,
                                 const std::array<int, 4>& numbers,
                                 const std::string& order_by = "auto") {
  std::string text;
  for (int i = 0; i < 4; ++i) {
    text += Concat("{:", field, " ", numbers[i], " :process ", i / 2, " :type ",
                   i % 2 == 0 ? ":invoke" : ":ok", " :f ",
                   i < 2 ? ":read" : ":write", " :value 1}\n");
  }
  return ParseHistory(text, {.order_by = order_by});
}

TEST(JepsenTest, TheIndexOrdersEventsAndTheTimeOnlyOnRequest) {
  for (const History& history :
       {Must(Numbered("index", {2, 3, 0, 1})),
        Must(Numbered("time", {7, 8, 5, 6}, "time"))}) {
    EXPECT_EQ(history.name(history[0]), "write");
    EXPECT_TRUE(history[0].Precedes(history[1]));
  }
  EXPECT_THAT(ErrorOf(Numbered("index", {0, 1, 0, 1})),
              HasSubstr("--order-by"));
  for (const std::array times :
       {std::array{7, 8, 5, 6}, std::array{6, 7, 5, 8}}) {
    EXPECT_THAT(ErrorOf(Numbered("time", times)), HasSubstr("--order-by"));
    EXPECT_EQ(Must(Numbered("time", times, "file"))[0].line, 1);
  }
  const History tied = Must(Numbered("time", {1, 2, 2, 3}, "time"));
  EXPECT_FALSE(tied[0].Precedes(tied[1]));
}

TEST(JepsenTest, AKeyBecomesTheFirstArgument) {
  const History history = Must(ParseHistory(
      R"({:process 0 :type :invoke :f :put :key "k" :value nil})"));
  EXPECT_THAT(history.args(history[0]), ElementsAre("k", nullptr));
}

TEST(JepsenTest, WhatCannotBeReadForCertainIsAnError) {
  const std::string read = "{:process 0 :type :invoke :f :read}\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {read + read, "process 0 invokes again while its call on line 1"},
      {read + "{:process 1 :type :ok :f :read}", "process 1 completes a call"},
      {read + "{:process 0 :type :ok :f :cas}", "process 0 completes \"cas\""},
      {read + "{:process 0 :type :done :f :read}", ":type must be"},
      {read + "{:type :ok :f :read}", "a Jepsen event needs :process"},
      {read + "{:process 0.5 :type :ok :f :read}", ":process must be"},
      {read + "{:process 1 :type :invoke :f :cas :value 1}", "the value of a"},
      {"0 :invoke :read [7 nil]\n1 :invoke :write 1", "with keys, a value"},
      {read + "{:process 1 :type :invoke :f :write :n 1}", "the event has no"},
      {read + "{:process :nemesis :type :ok :f :read}", "the event is a"},
      {read + "{:process :c1 :type :info :f :read}", "the event is a"},
      {"0 :invoke :read nil\n" + read, "expected an event like"},
      {"0 :invoke :read nil\n1 invoke read nil", "expected an event like"},
      {"0 :invoke :cas [1 2]\n0 :ok :cas false", "an :ok :cas has swapped"},
      {"0 :invoke :read nil\n1 :invoke :write a;1", "the value is not one"},
      {"0 :invoke :read nil\n1 :invoke :read nil\r0 :ok :read 7",
       "the line holds a second event"},
      {"0 :invoke :read nil\n0 :okk :read 5\n", "expected :invoke, :ok"},
      {"0 :invoke :read nil\n\uFEFF0 :ok :read 5\n", "expected a process's"},
      {read + "7", "expected a Jepsen event"},
      {"[" + read, "the file ends before"},
      {"[" + read + "] []", "text after the end"},
      {"0 :invoke :read nil\n0 :ok :read", "the event's value"},
      {"0 :invoke :read nil\n0 :ok :read two words", "the value is not one"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(ErrorOf(ParseHistory(text)), IsErrorOnLine(2, cause));
  }
}

}  // namespace
}  // namespace plumbline::internal
