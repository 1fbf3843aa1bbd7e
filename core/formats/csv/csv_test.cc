#include <gtest/gtest.h>

#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

const std::string kColumns = "process,op,args,call,return,result\n";

TEST(CsvTest, ReadsWhatHarnessesAndSpreadsheetsWrite) {
  const std::string expected =
      R"({"plumbline":1,"operations_written":3,"sorted_by":"call"}
{"process":0,"op":"cas","args":[1,2],"call":1,"return":9007199254740993,"result":true}
{"process":1,"op":"read","args":[],"call":2,"return":3,"result":"a b"}
{"process":2,"op":"write","args":[7],"call":4}
)";
  for (const std::string& text : std::vector<std::string>{
           kColumns + "0,cas,\"[1,2]\",1,9007199254740993,true\n1,read,,2,3,a "
                      "b\n2,write,7,4,,\n",
           "sep=;\r\nResult;End;Start;Arg;Method;Thread;note\r\nTRUE;"
           "9007199254740993;1;[1,2];cas;0;\"x\r\ny\"\r\n;;;;;;\r\n"
           " a b ; 3.0 ; 2 ; ; read ; 1 ;\r\n;None;4;[7];write;2;\r\n"}) {
    EXPECT_EQ(Must(SerializeHistory(Must(ParseHistory(text)))), expected);
  }
}

TEST(CsvTest, WhatIsUnclearIsAnErrorAtItsCell) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"0,read,,1.23457E+15,2,", "column 9: \"call\": a spreadsheet seems"},
      {"0,read,,\"1,000\",2000,",
       "column 9: \"call\": expected a plain number"},
      {"0,read,,soon,2000,", "column 9: \"call\": expected a plain number"},
      {"0,cas,[1,2],1,2,true", "column 1: expected 6 cells"},
      {"#N/A,read,,1,2,", "column 1: \"process\": expected a value, not the"},
      {"0,read,,1,2,#REF!", "column 13: \"result\": expected a value"},
      {"0,,,1,2,", "column 3: \"op\" must be a name"}};
  for (const auto& [row, error] : cases)
    EXPECT_THAT(ErrorOf(ParseHistory(kColumns + row + "\n")),
                HasSubstr("line 2, " + error));
  EXPECT_THAT(
      ErrorOf(ParseHistory("process,op,call,return,seen\n0,read,1,2,7\n")),
      HasSubstr("--field result=seen"));
}

TEST(CsvTest, ACommentThatLooksLikeARowGetsAWarning) {
  std::string warnings;
  Must(ParseHistory(
      kColumns + "# a note\n#0,read,,1,2,\n0,read,,3,4,\n",
      {.warn = [&](const std::string& text) { warnings += text; }}));
  EXPECT_THAT(warnings, ::testing::StartsWith("line 3: a row that begins"));
}

TEST(CsvTest, OperationsThatWouldBeLeftOutAreAnError) {
  EXPECT_THAT(ErrorOf(ParseHistory("0,write,1,1,2,\n" + kColumns)),
              IsErrorOnLine(1, "an operation seems to stand above"));
  EXPECT_THAT(ErrorOf(ParseHistory(kColumns + "#1,read,,1,2,\n")),
              HasSubstr("every row begins with #"));
  EXPECT_THAT(
      ErrorOf(ParseHistory(kColumns + "0,read,,1,2,\n####,read,,1,2,\n")),
      IsErrorOnLine(3, "\"process\": expected a value"));
}

TEST(CsvTest, NoTextThatItWritesIsAFormula) {
  History history("register");
  history.Add(0, "=op", {}, 1).Complete(2, "=1+1");
  EXPECT_THAT(Must(Convert(history, "csv", [](const std::string&) {})),
              HasSubstr(R"(0,"""=op""",,1,2,"""=1+1""")"));
}

}  // namespace
}  // namespace plumbline::internal
