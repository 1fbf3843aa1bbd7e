#include "plumbline/checkers/budget.h"

#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/system_limits.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

std::size_t DefaultMemoryLimit() {
  static const std::size_t kLimit = AvailableMemory() / 2;
  return kLimit;
}

}  // namespace

std::string TimeLimitReason(std::chrono::duration<double> limit) {
  return Concat("the time limit of ", limit.count(), " s was reached");
}

Budget::Budget(TimeLimit timeout, std::optional<std::size_t> max_bytes,
               CheckProgress* progress)
    : timeout_(timeout), max_bytes_(max_bytes), progress_(progress) {}

void Budget::CheckTime() const {
  if (cancelled_) throw OutOfBudget("the search was cancelled");
  if (StopRequested()) throw OutOfBudget(kInterrupted);
  if (timeout_ && std::chrono::steady_clock::now() - start_ >= *timeout_) {
    throw OutOfBudget(TimeLimitReason(*timeout_));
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
    throw OutOfBudget(Concat("the search reached its memory limit of ",
                             Counted(limit, "byte")));
  }
}

void MemoryAccount::Refund(std::size_t bytes) {
  bytes_ -= bytes;
  budget_.used_bytes_ -= bytes;
}

}  // namespace plumbline::internal
