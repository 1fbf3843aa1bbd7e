// A mutex. As in Knossos it has no owner: any process may unlock it.

#include "plumbline/checkers/models/models.h"

namespace plumbline::internal {
namespace {

enum MutexOp : std::uint8_t { kLock, kUnlock, kTryLock };

struct MutexState {
  bool Step(const Call& call) {
    const bool was_held = std::exchange(held, call.kind != kUnlock);
    if (call.kind == kTryLock) return call.MayReturn(!was_held);
    return was_held != held;
  }

  bool operator==(const MutexState&) const = default;
  std::size_t Hash() const { return held ? 1 : 0; }
  std::string Describe() const {
    return held ? "the mutex is held" : "the mutex is free";
  }

  bool held = false;
};

}  // namespace

Model MutexModel() {
  return {
      .name = "mutex",
      .signatures = {{"lock", 0, {nullptr}},
                     {"unlock", 0, {nullptr}},
                     {"try_lock", 0, {true, false}}},
      .start = StartEmpty<MutexState>,
      .read_only =
          [](const Call& call) {
            return call.kind == kTryLock && !call.MayReturn(true);
          },
  };
}

}  // namespace plumbline::internal
