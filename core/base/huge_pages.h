// Filling a large buffer costs more in page faults than in writes, unless its
// pages are huge.

#ifndef PLUMBLINE_CORE_BASE_HUGE_PAGES_H_
#define PLUMBLINE_CORE_BASE_HUGE_PAGES_H_

#include <cstddef>

namespace plumbline::internal {

inline constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

// Asks for huge pages in the aligned part of a range that is still untouched.
// The system may refuse, which costs only time.
void PreferHugePages(void* start, std::size_t bytes);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_HUGE_PAGES_H_
