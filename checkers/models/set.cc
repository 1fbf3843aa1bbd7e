// A set. Insert and erase return whether they changed it.

#include <algorithm>

#include "plumbline/checkers/models/models.h"

namespace plumbline::internal {
namespace {

enum SetOp : std::uint8_t { kInsert, kEraseMember, kContains };

struct MemberState {
  bool Step(const Call& call) {
    const bool legal = call.MayReturn(present != (call.kind == kInsert));
    if (call.kind != kContains) present = call.kind == kInsert;
    return legal;
  }

  bool operator==(const MemberState&) const = default;
  std::size_t Hash() const { return present ? 1 : 0; }
  std::string Describe() const {
    return present ? "the key is present" : "the key is absent";
  }

  bool present = false;
};

// For a history with more than this model has.
std::optional<Model> SnapshotSetIfNeeded(const History& history,
                                         const Value* initial) {
  const bool needed =
      (initial != nullptr && !initial->is_null()) ||
      std::ranges::any_of(history.names(), [](const std::string& name) {
        return name == "add" || name == "remove" || name == "read";
      });
  if (!needed) return std::nullopt;
  const Model wider = SnapshotSetModel();
  return wider.refine(history, initial).value_or(wider);
}

}  // namespace

Model SetModel() {
  return {
      .name = "set",
      .signatures = {{"insert", 1, {true, false}},
                     {"erase", 1, {true, false}},
                     {"contains", 1, {true, false}}},
      .start = StartEmpty<MemberState>,
      .read_only =
          [](const Call& call) {
            return call.kind == kContains || !call.MayReturn(true);
          },
      .key = FirstArgument,
      .refine = SnapshotSetIfNeeded,
  };
}

}  // namespace plumbline::internal
