// A counting semaphore. Any process may release, and the count has no limit.

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum SemaphoreOp : std::uint8_t { kAcquire, kTryAcquire, kRelease };

struct SemaphoreState {
  bool Step(const Call& call) {
    if (call.kind == kRelease) {
      ++permits;
      return true;
    }
    const bool granted = permits > 0;
    if (granted) --permits;
    return call.kind == kTryAcquire ? call.MayReturn(granted) : granted;
  }

  bool operator==(const SemaphoreState&) const = default;
  std::size_t Hash() const { return permits; }
  std::string Describe() const {
    return Concat("the semaphore has ", Counted(permits, "permit"));
  }

  // It starts below 2^63, so no history makes it wrap.
  std::uint64_t permits = 0;
};

absl::StatusOr<std::unique_ptr<State>> StartSemaphore(const Value* initial) {
  if (initial == nullptr) return MakeState(SemaphoreState{});
  const std::int64_t permits = initial->AsInt().value_or(-1);
  if (permits < 0) {
    return BadInput("a semaphore's initial value must be a whole number of ",
                    "permits, not ", Abridged(initial->ToJson()));
  }
  return MakeState(SemaphoreState{static_cast<std::uint64_t>(permits)});
}

bool FoundNoPermit(const Call& call) {
  return call.kind == kTryAcquire && !call.MayReturn(true);
}

}  // namespace

Model SemaphoreModel() {
  return {
      .name = "semaphore",
      .signatures = {{"acquire", 0, {nullptr}},
                     {"try_acquire", 0, {true, false}},
                     {"release", 0, {nullptr}}},
      .start = StartSemaphore,
      .read_only = FoundNoPermit,
      .state_before = [](const Call& call) -> std::optional<Value> {
        if (FoundNoPermit(call)) return 0;
        return std::nullopt;
      },
  };
}

}  // namespace plumbline::internal
