#include "plumbline/core/base/parallel.h"

#include <gtest/gtest.h>

#include <stdexcept>

namespace plumbline::internal {
namespace {

TEST(ParallelPipelineTest, TakesResultsInOrderUntilToldToStop) {
  std::size_t taken = 0;
  ParallelPipeline(
      1000, [](std::size_t i) { return i; },
      [&taken](std::size_t made) {
        EXPECT_EQ(made, taken);
        return ++taken < 700;
      });
  EXPECT_EQ(taken, 700);
}

TEST(ParallelPipelineTest, AnExceptionReachesTheCallerAndStrandsNobody) {
  const auto make = [](std::size_t i) {
    if (i == 50) throw std::length_error("full");
    return i;
  };
  EXPECT_THROW(ParallelPipeline(100, make, [](std::size_t) { return true; }),
               std::length_error);
}

}  // namespace
}  // namespace plumbline::internal
