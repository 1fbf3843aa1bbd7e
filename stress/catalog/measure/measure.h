// Sets what the papers claim beside what the objects do under the scheduler.

#ifndef PLUMBLINE_STRESS_CATALOG_MEASURE_MEASURE_H_
#define PLUMBLINE_STRESS_CATALOG_MEASURE_MEASURE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal {

struct MeasureOptions {
  std::vector<int> threads;  // By default, a range that suits the object.
  std::optional<std::uint64_t> trials;
  std::optional<int> k;
  std::uint64_t seed = 1;
};

struct Measurement {
  std::string quantity;
  std::string series;  // The object or variant, and the adversary.
  int n = 0;
  double mean = 0;
  // The 95% confidence interval; the mean itself if that is exact.
  double low = 0;
  double high = 0;
  std::uint64_t trials = 0;  // 0 if exact.
  std::string claim;
  std::optional<double> claimed;  // Its value at this n, if it has one.
};

absl::StatusOr<std::vector<Measurement>> Measure(std::string_view object,
                                                 const MeasureOptions& options);

// Figure 5 of Tromp and Vitanyi, computed from the real object.
struct ExpectedSteps {
  std::vector<std::string> states;
  // [state of process 0][state of process 1]: the expected accesses left in
  // process 0's operation under the worst scheduler; nothing if unreachable.
  std::vector<std::vector<std::optional<double>>> table;
};
ExpectedSteps ComputeFigure5();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_MEASURE_MEASURE_H_
