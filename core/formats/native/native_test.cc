#include <gtest/gtest.h>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string kHeader = "{\"plumbline\":1,\"model\":\"register\"}\n";

const std::string kHeaderOfTwo =
    R"({"plumbline":1,"model":"register","operations_written":2,"sorted_by":"call"})"
    "\n";

std::string Rewritten(std::string_view text) {
  return Must(SerializeHistory(Must(ParseHistory(text))));
}

TEST(NativeFormatTest, WritesBackWhatItRead) {
  const std::string text =
      R"({"plumbline":1,"initial":{"a":[1.5]},"model":"register","seed":7,"operations_written":3,"sorted_by":"call"}
{"process":-3,"op":"cas","args":["é\"",18446744073709551615],"call":-9223372036854775808,"return":9007199254740993,"result":false}
{"process":1,"op":"read","args":[],"call":5,"return":9223372036854775807,"result":null}
{"process":2,"op":"write","args":[null],"call":30}
)";
  EXPECT_EQ(Rewritten(text), text);
  const History history = Must(ParseHistory(text));
  EXPECT_EQ(history[0].ret, 9007199254740993);
  EXPECT_FALSE(history[1].pending);
  EXPECT_TRUE(history[2].pending);
  EXPECT_EQ(history[2].line, 4);
}

TEST(NativeFormatTest, UnsignedStampsKeepTheirOrderAndTheirValue) {
  const std::string text =
      kHeaderOfTwo +
      R"({"process":0,"op":"read","args":[],"call":1,"return":2,"result":null}
{"process":0,"op":"read","args":[],"call":9223372036854775808,"return":18446744073709551615,"result":null}
)";
  const History history = Must(ParseHistory(text));
  EXPECT_TRUE(history[0].Precedes(history[1]));
  EXPECT_EQ(Rewritten(text), text);
  const History mixed = Must(ParseHistory(
      text + R"({"process":1,"op":"read","call":-2,"return":-1})"));
  EXPECT_TRUE(mixed[2].Precedes(mixed[0]) && mixed[0].Precedes(mixed[1]));
}

TEST(NativeFormatTest, ReadsUntidyFilesAsTheCleanOne) {
  EXPECT_EQ(
      Rewritten("\xef\xbb\xbf\r\n { \"model\": \"register\", \"plumbline\": 1 }"
                "\r\n\r\n  {\"return\":2, \"note\":[{}], \"call\":1, "
                "\"op\":\"read\", \"process\":0}\r\n"
                R"({"process":1,"op":"read","call":3,"return":null})"),
      kHeaderOfTwo +
          R"({"process":0,"op":"read","args":[],"call":1,"return":2,"result":null}
{"process":1,"op":"read","args":[],"call":3}
)");
}

TEST(NativeFormatTest, WarnsOnceThatAPendingCallsResultIsIgnored) {
  const std::string line = R"({"process":0,"op":"read","call":1,"result":5})";
  std::vector<std::string> warnings;
  const History history = Must(ParseHistory(
      kHeader + line + "\n" + line,
      {.warn = [&](const std::string& text) { warnings.push_back(text); }}));
  EXPECT_EQ(history[0].result, nullptr);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("line 2: a call that never")));
}

TEST(NativeFormatTest, WarnsOfASlipInTheHeader) {
  std::string warnings;
  Must(ParseHistory(
      R"({"plumbline":1,"inital":0})",
      {.warn = [&](const std::string& text) { warnings += text; }}));
  EXPECT_THAT(warnings, HasSubstr("was \"initial\" meant?"));
}

TEST(NativeFormatTest, ABadOperationGetsItsLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"({"process":0,"op":"read","call":1)", "not JSON"},
      {R"({"process":0,"op":"read","call":1} 5)", "expected an operation"},
      {"[1]", "expected an operation"},
      {R"({"op":"read","call":1})", R"("process" is missing)"},
      {R"({"process":null,"op":"read","call":1})", R"("process" must be)"},
      {R"({"process":0,"op":[],"call":1})", R"("op" must be a name)"},
      {R"({"process":0,"op":"read","call":true})", R"("call": expected a)"},
      {R"({"process":0,"op":"read","call":1,"return":"x"})", R"("return")"},
      {R"({"process":0,"op":"read","call":1,"call":2})", R"("call" stands)"},
      {R"({"process":0,"op":"w","args":[{"a":1,"a":2}],"call":1})", "the key"},
      {"{\"process\":0,\"op\":\"\xff\",\"call\":1}", "the text is not UTF-8"},
      {R"({"plumbline":1})", "a second header"}};
  const std::string two_lines = kHeader + "\n";
  for (const auto& [line, cause] : cases) {
    EXPECT_THAT(ErrorOf(ParseHistory(two_lines + line)),
                IsErrorOnLine(3, cause));
  }
}

TEST(NativeFormatTest, AFileThatIsNoHistorySaysWhatItIs) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "empty"},
      {" \n", "empty"},
      {"hello", "not a history"},
      {R"({"name":"x"})", "not a history"},
      {R"({"plumbline":3})", "version 3 is not known"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(ErrorOf(ParseHistory(text)), HasSubstr(cause)) << text;
  }
  EXPECT_THAT(ErrorOf(ParseHistory(kHeader, {.format = "xml"})),
              HasSubstr("the formats are auto, native"));
}

TEST(NativeFormatTest, ALongFileKeepsItsOrderAndItsLineNumbers) {
  constexpr int kOperations = 40'000;  // Enough for several blocks.
  std::string text = kHeader;
  for (int i = 0; i < kOperations; ++i) {
    text += R"({"process":0,"op":"write","args":[)" + std::to_string(i) +
            "],\"call\":1}\n\n";
  }
  const History history = Must(ParseHistory(text));
  ASSERT_EQ(history.size(), kOperations);
  for (int i = 0; i < kOperations; ++i) {
    ASSERT_EQ(history.args(history[i])[0], i);
    ASSERT_EQ(history[i].line, 2 + 2 * i);
  }
  EXPECT_THAT(ErrorOf(ParseHistory(text + "?\n" + text)),
              HasSubstr("line 80002, column 1: expected an operation"));
}

TEST(NativeFormatTest, RefusesEndlessOperationNames) {
  std::string text = kHeader;
  for (std::size_t i = 0; i <= History::kMaxNames; ++i) {
    text += R"({"process":0,"call":1,"op":")" + std::to_string(i) + "\"}\n";
  }
  EXPECT_THAT(ErrorOf(ParseHistory(text)), HasSubstr("operation names"));
}

TEST(NativeFormatTest, RefusesToWriteBytesThatWouldReadBackDifferently) {
  History history("register");
  history.Add(0, "write", {"\xff"}, 1);
  EXPECT_THAT(ErrorOf(SerializeHistory(history)), HasSubstr("not UTF-8"));
}

}  // namespace
}  // namespace plumbline::internal
