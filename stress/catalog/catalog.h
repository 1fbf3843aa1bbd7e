// The built-in objects, each bound to its model and workload.

#ifndef PLUMBLINE_STRESS_CATALOG_CATALOG_H_
#define PLUMBLINE_STRESS_CATALOG_CATALOG_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {

struct CatalogEntry {
  bool broken() const { return threads_to_fail > 0; }

  Target target;
  std::string_view summary;
  // For an object that is broken on purpose, the fewest threads that show it.
  int threads_to_fail = 0;
  int max_threads = kMaxSimulatedThreads;
  // Each thread's, in a stress run with no limit given.
  std::uint64_t stress_operations = StressOptions::kDefaultOperations;
  // The same for an exhaustive search, if it cannot finish the usual number.
  std::optional<std::uint64_t> exhaustive_operations;
};

inline constexpr int kDefaultK = 2;

// `k` sets the barriers of the shared coins.
std::vector<CatalogEntry> Catalog(int k = kDefaultK);

absl::StatusOr<CatalogEntry> FindObject(std::string_view name,
                                        int k = kDefaultK);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_CATALOG_H_
