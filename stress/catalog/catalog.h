// The built-in objects, each bound to its model and workload.

#ifndef PLUMBLINE_STRESS_CATALOG_CATALOG_H_
#define PLUMBLINE_STRESS_CATALOG_CATALOG_H_

#include <span>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {

struct CatalogEntry {
  bool broken() const { return threads_to_fail > 0; }

  StressTarget target;
  std::string_view summary;
  // For an object that is broken on purpose, the fewest threads that show it.
  int threads_to_fail = 0;
  int max_threads = StressOptions::kMaxThreads;
};

std::span<const CatalogEntry> Catalog();

absl::StatusOr<const CatalogEntry*> FindObject(std::string_view name);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_CATALOG_H_
