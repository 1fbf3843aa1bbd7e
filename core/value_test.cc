#include "plumbline/core/value.h"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using Int = std::numeric_limits<std::int64_t>;

// All different, and on both sides of each edge of the packed form.
std::vector<Value> Samples() {
  constexpr std::int64_t kEdge = std::int64_t{1} << 62;
  return {nullptr,
          false,
          true,
          0,
          1,
          -1,
          kEdge - 1,
          kEdge,
          -kEdge,
          -kEdge - 1,
          Int::max(),
          Int::min(),
          std::numeric_limits<std::uint64_t>::max(),
          0.1,
          -1e300,
          0x1p64,
          5e-324,
          "",
          "0",
          "null",
          "1234567",
          "12345678",
          std::string("\0", 1),
          std::string("\0\0", 2),
          "é\"\\\n",
          Value::Array{},
          Value::Array{1},
          Value::Array{1, Value::Array{"a"}},
          Value::Object{},
          Value::Object{{"a", 1}, {"b", nullptr}}};
}

TEST(ValueTest, EqualsOnlyItself) {
  const std::vector<Value> left = Samples();
  const std::vector<Value> right = Samples();
  for (std::size_t i = 0; i < left.size(); ++i) {
    EXPECT_EQ(left[i].Hash(), right[i].Hash());
    for (std::size_t j = 0; j < right.size(); ++j) {
      std::string left_bytes;
      std::string right_bytes;
      AppendExactly(left[i], left_bytes);
      AppendExactly(right[j], right_bytes);
      EXPECT_EQ(left_bytes.starts_with(right_bytes), i == j);
      EXPECT_EQ(left[i] == right[j], i == j) << left[i] << " " << right[j];
    }
  }
}

TEST(ValueTest, ReadsBackFromItsJson) {
  for (const Value& value : Samples()) {
    EXPECT_EQ(Must(ParseJson(value.ToJson())), value);
  }
}

TEST(ValueTest, IntegersKeepAllTheirBits) {
  EXPECT_EQ(Value(Int::min()).AsInt(), Int::min());
  EXPECT_EQ(Value(Int::max()).AsInt(), Int::max());
  EXPECT_EQ(Value(~std::uint64_t{0}).ToJson(), "18446744073709551615");
  EXPECT_EQ(Value(~std::uint64_t{0}).AsInt(), std::nullopt);
}

TEST(ValueTest, NothingIsRoundedOnItsWayIn) {
  enum Wide : std::uint64_t { kWide = std::uint64_t{1} << 60 };
  EXPECT_FALSE((std::is_constructible_v<Value, Wide>));
  EXPECT_FALSE((std::is_constructible_v<Value, __uint128_t>));
  EXPECT_FALSE((std::is_constructible_v<Value, long double>));
}

TEST(ValueTest, NumbersCompareByValue) {
  EXPECT_EQ(Value(1.0), Value(1));
  EXPECT_EQ(Value(-0.0), Value(0));
  EXPECT_EQ(Value(Int::max()), Value(std::uint64_t{Int::max()}));
  EXPECT_EQ(Value(std::nan("")), Value("NaN"));
}

TEST(ValueTest, TheOrderOfMembersDoesNotMatter) {
  EXPECT_EQ(Must(ParseJson(R"({"a":1,"b":2})")),
            Must(ParseJson(R"({"b":2,"a":1})")));
}

TEST(ValueTest, ControlCharactersNeverReachTheOutput) {
  EXPECT_EQ(Value("\x1b[2J\x7f\xc2\x9bé").ToJson(),
            R"("\u001b[2J\u007f\u009bé")");
  EXPECT_EQ(Printable("a\x9b\"\n"), R"(a\ufffd"\u000a)");
}

}  // namespace
}  // namespace plumbline::internal
