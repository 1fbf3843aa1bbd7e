#include "plumbline/stress/catalog/measure/student.h"

#include <gtest/gtest.h>

namespace plumbline::internal {
namespace {

TEST(StudentTest, AgreesWithTheTables) {
  EXPECT_NEAR(TFor95Percent(1), 12.7062, 1e-4);
  EXPECT_NEAR(TFor95Percent(2), 4.3027, 1e-4);
  EXPECT_NEAR(TFor95Percent(5), 2.5706, 1e-4);
  EXPECT_NEAR(TFor95Percent(30), 2.0423, 1e-4);
  EXPECT_NEAR(TFor95Percent(99'999), 1.9600, 1e-4);
}

}  // namespace
}  // namespace plumbline::internal
