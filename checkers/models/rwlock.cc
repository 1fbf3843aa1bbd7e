// A lock for one writer or many readers, with the names of std::shared_mutex.
// Like the mutex it has no owners, and it prefers neither kind of waiter.

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum RwlockOp : std::uint8_t {
  kLockAlone,
  kUnlockAlone,
  kTryLockAlone,
  kLockShared,
  kUnlockShared,
  kTryLockShared,
};

bool OnlyTries(const Call& call) {
  return call.kind == kTryLockAlone || call.kind == kTryLockShared;
}

struct RwlockState {
  bool Step(const Call& call) {
    if (call.kind == kUnlockAlone) return std::exchange(writer, false);
    if (call.kind == kUnlockShared) return readers-- > 0;
    const bool shared = call.kind >= kLockShared;
    const bool granted = !writer && (shared || readers == 0);
    if (granted && shared) ++readers;
    if (granted && !shared) writer = true;
    return OnlyTries(call) ? call.MayReturn(granted) : granted;
  }

  bool operator==(const RwlockState&) const = default;
  std::size_t Hash() const { return writer ? -1 : readers; }
  std::string Describe() const {
    if (!writer && readers == 0) return "the lock is free";
    return Concat("the lock is held by ",
                  writer ? "a writer" : Counted(readers, "reader"));
  }

  bool writer = false;
  std::int64_t readers = 0;
};

}  // namespace

Model RwlockModel() {
  return {
      .name = "rwlock",
      .signatures = {{"lock", 0, {nullptr}},
                     {"unlock", 0, {nullptr}},
                     {"try_lock", 0, {true, false}},
                     {"lock_shared", 0, {nullptr}},
                     {"unlock_shared", 0, {nullptr}},
                     {"try_lock_shared", 0, {true, false}}},
      .start = StartEmpty<RwlockState>,
      .read_only =
          [](const Call& call) {
            return OnlyTries(call) && !call.MayReturn(true);
          },
      .yields_to = "mutex",
  };
}

}  // namespace plumbline::internal
