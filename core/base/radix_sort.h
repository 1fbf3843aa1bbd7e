// Sorting by integers in linear time.

#ifndef PLUMBLINE_CORE_BASE_RADIX_SORT_H_
#define PLUMBLINE_CORE_BASE_RADIX_SORT_H_

#include <cstdint>
#include <span>
#include <vector>

namespace plumbline::internal {

// The indices of `keys`, least key first, and equal ones in their own order.
std::vector<std::uint32_t> OrderByKey(std::span<const std::int64_t> keys);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_RADIX_SORT_H_
