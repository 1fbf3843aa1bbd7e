#include "plumbline/cli/units.h"

#include <gtest/gtest.h>

#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

TEST(UnitsTest, WholeNumbersAreDecimalAndInRange) {
  EXPECT_EQ(Must(ParseWhole("010", 1, 10)), 10);
  for (const char* bad :
       {"", "0", "11", "-1", "1.5", "1e1", "2k", "18446744073709551617"}) {
    EXPECT_FALSE(ParseWhole(bad, 1, 10).ok()) << bad;
  }
}

TEST(UnitsTest, SecondsArePositiveAndFinite) {
  EXPECT_EQ(Must(ParseSeconds("2.5")).count(), 2.5);
  EXPECT_EQ(Must(ParseSeconds("3s")).count(), 3);
  for (const char* bad : {"", "0", "-1", "nan", "inf", "5m", "1,5"}) {
    EXPECT_FALSE(ParseSeconds(bad).ok()) << bad;
  }
}

TEST(UnitsTest, SizesAreMultiplesOf1024) {
  EXPECT_EQ(Must(ParseSize("100")), 100);
  EXPECT_EQ(Must(ParseSize("64k")), 64 << 10);
  EXPECT_EQ(Must(ParseSize("1.5MB")), 3 << 19);
  EXPECT_EQ(Must(ParseSize("1GiB")), 1 << 30);
  for (const char* bad : {"", "M", "0", "-1G", "1X", "1Gx", "1e30", "nan"}) {
    EXPECT_FALSE(ParseSize(bad).ok()) << bad;
  }
}

}  // namespace
}  // namespace plumbline::internal
