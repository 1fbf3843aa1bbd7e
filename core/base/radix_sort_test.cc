#include "plumbline/core/base/radix_sort.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "plumbline/core/base/random.h"

namespace plumbline::internal {
namespace {

TEST(RadixSortTest, AgreesWithAStableSortAtEveryWidth) {
  Random random(1);
  for (int shift = 0; shift < 64; ++shift) {
    std::vector<std::int64_t> keys(random.Below(1500));
    for (std::int64_t& key : keys)
      key = static_cast<std::int64_t>(random.Next()) >> shift;
    std::vector<std::uint32_t> truth(keys.size());
    std::iota(truth.begin(), truth.end(), 0);
    std::ranges::sort(truth, {},
                      [&](std::uint32_t i) { return std::pair(keys[i], i); });
    ASSERT_EQ(OrderByKey(keys), truth) << shift;
  }
}

}  // namespace
}  // namespace plumbline::internal
