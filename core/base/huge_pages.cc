#include "plumbline/core/base/huge_pages.h"

#include <sys/mman.h>

#include <memory>

namespace plumbline::internal {

void PreferHugePages(void* start, std::size_t bytes) {
  if (std::align(kHugePageBytes, kHugePageBytes, start, bytes) != nullptr) {
    madvise(start, bytes - (bytes % kHugePageBytes), MADV_HUGEPAGE);
  }
}

}  // namespace plumbline::internal
