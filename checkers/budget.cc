#include "plumbline/checkers/budget.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

// The machine's, or the container's if that is less: past either, the kernel
// kills the process and there is no verdict at all.
std::size_t MemoryOfSystem() {
  auto bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) *
               static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  for (const char* file : {"/sys/fs/cgroup/memory.max",
                           "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (std::size_t limit = 0; std::ifstream(file) >> limit) {
      bytes = std::min(bytes, limit);
    }
  }
  return bytes;
}

std::size_t DefaultMemoryLimit() {
  static const std::size_t kLimit = MemoryOfSystem() / 2;
  return kLimit;
}

}  // namespace

Budget::Budget(std::optional<std::chrono::duration<double>> timeout,
               std::optional<std::size_t> max_bytes)
    : timeout_(timeout), max_bytes_(max_bytes) {}

void Budget::CheckTime() const {
  if (cancelled_) throw OutOfBudget("the search was cancelled");
  if (timeout_ && std::chrono::steady_clock::now() - start_ >= *timeout_) {
    throw OutOfBudget(
        Concat("the time limit of ", timeout_->count(), " s was reached"));
  }
}

void MemoryAccount::Charge(std::size_t bytes) {
  bytes_ += bytes;
  const std::size_t used = budget_.used_bytes_.fetch_add(bytes) + bytes;
  // Asking the system takes longer than most searches.
  constexpr std::size_t kSurelyThere = 4 << 20;
  if (!budget_.max_bytes_ && used < kSurelyThere) return;
  const std::size_t limit =
      budget_.max_bytes_ ? *budget_.max_bytes_ : DefaultMemoryLimit();
  if (used > limit) {
    throw OutOfBudget(
        Concat("the memory limit of ", Counted(limit, "byte"), " was reached"));
  }
}

void MemoryAccount::Refund(std::size_t bytes) {
  bytes_ -= bytes;
  budget_.used_bytes_ -= bytes;
}

}  // namespace plumbline::internal
