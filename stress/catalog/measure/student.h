// Student's t distribution. Boost.Math's is slow to compile.

#ifndef PLUMBLINE_STRESS_CATALOG_MEASURE_STUDENT_H_
#define PLUMBLINE_STRESS_CATALOG_MEASURE_STUDENT_H_

#include <cstdint>

namespace plumbline::internal {

// The t within which a mean of `freedom` + 1 samples lies with 95% confidence.
double TFor95Percent(std::uint64_t freedom);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_MEASURE_STUDENT_H_
