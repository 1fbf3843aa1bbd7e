#include <gtest/gtest.h>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// A write of `value`, in each format that can hold any value.
std::vector<std::string> WritesOf(const std::string& value) {
  return {
      Concat("{\"plumbline\":1}\n",
             R"({"process":0,"op":"write","call":1,"args":[)", value, "]}\n"),
      Concat(R"({"process":0,"type":"invoke","f":"write","value":)", value,
             "}\n"),
      Concat("{:process 0 :type :invoke :f :write :value ", value, "}\n"),
      Concat("0 :invoke :write ", value, "\n"),
      Concat("process,op,args,call,return\n0,write,[", value, "],1,\n")};
}

TEST(LimitsTest, DeepNestingIsRefusedAndTheUsualIsNot) {
  const auto nested = [](std::size_t depth) {
    return std::string(depth, '[') + std::string(depth, ']');
  };
  for (const std::string& text : WritesOf(nested(1000)))
    EXPECT_EQ(ErrorOf(ParseHistory(text)), "no error");
  for (const std::string& text : WritesOf(nested(500'000)))
    EXPECT_THAT(ErrorOf(ParseHistory(text)), HasSubstr("1024"));
}

TEST(LimitsTest, ALongLineIsRefused) {
  for (const std::string& text :
       WritesOf(Concat("\"", std::string(17 << 20, 'x'), "\"")))
    EXPECT_THAT(ErrorOf(ParseHistory(text)), HasSubstr("16 MiB"));
}

TEST(LimitsTest, ALargeOrEndlessInputIsRefused) {
  EXPECT_TRUE(absl::IsResourceExhausted(
      ParseHistory(WritesOf("1")[0], {.max_bytes = 20}).status()));
  EXPECT_FALSE(ReadHistory("/dev/zero").ok());
}

}  // namespace
}  // namespace plumbline::internal
