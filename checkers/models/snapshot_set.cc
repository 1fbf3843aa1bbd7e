#include "plumbline/checkers/models/snapshot_set.h"

#include <algorithm>

#include "absl/hash/hash.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

struct MembersState {
  bool Step(const Call& call) {
    if (call.name == "read") return call.result == nullptr || Are(*call.result);
    const auto place = std::ranges::lower_bound(members, call.args[0], IsLess);
    const bool present = place != members.end() && *place == call.args[0];
    if (call.name == "contains") return call.MayReturn(present);
    const bool adds = call.name == "add" || call.name == "insert";
    if (adds && !present) members.insert(place, call.args[0]);
    if (!adds && present) members.erase(place);
    return call.name == "add" || call.name == "remove" ||
           call.MayReturn(adds != present);
  }

  bool Are(const Value& result) const {
    const std::span<const Value> items = ItemsIn(result);
    if (items.size() != members.size()) return false;
    if (std::ranges::equal(items, members)) return true;
    Value::Array sorted(items.begin(), items.end());
    std::ranges::sort(sorted, IsLess);
    return sorted == members;
  }

  bool operator==(const MembersState&) const = default;
  std::size_t Hash() const { return absl::HashOf(members); }
  std::size_t HeapBytes() const { return BytesOfItems(members); }
  std::string Describe() const {
    constexpr std::ptrdiff_t kMostShown = 64;
    const Value::Array first(
        members.begin(),
        members.begin() + std::min(std::ssize(members), kMostShown));
    return Concat("the set holds ", Abridged(Value(first).ToJson()));
  }

  Value::Array members;  // Sorted.
};

absl::StatusOr<std::unique_ptr<State>> StartMembers(const Value* initial) {
  MembersState state;
  if (initial == nullptr || initial->is_null()) return MakeState(state);
  if (initial->AsArray() == nullptr)
    return BadInput("a set's initial value must be an array");
  state.members = *initial->AsArray();
  std::ranges::sort(state.members, IsLess);
  state.members.erase(std::unique(state.members.begin(), state.members.end()),
                      state.members.end());
  return MakeState(std::move(state));
}

absl::Status CheckSnapshots(const BoundHistory& history) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.name == "read" && call.result != nullptr &&
        !call.result->is_null() && call.result->AsArray() == nullptr)
      return history.Reject(index, "a set's read must return its members: ");
  }
  return absl::OkStatus();
}

// With no read, each item is an object of its own.
std::optional<Model> KeyedIfUnread(const History& history,
                                   const Value* /*initial*/) {
  if (std::ranges::count(history.names(), "read") > 0) return std::nullopt;
  Model keyed = SnapshotSetModel();
  keyed.key = FirstArgument;
  return keyed;
}

}  // namespace

Model SnapshotSetModel() {
  return {
      .name = "snapshot-set",
      .signatures = {{"add", 1, {nullptr}},
                     {"remove", 1, {nullptr}},
                     {"read", 0},
                     {"insert", 1, {true, false}},
                     {"erase", 1, {true, false}},
                     {"contains", 1, {true, false}}},
      .start = StartMembers,
      .read_only =
          [](const Call& call) {
            return call.name == "read" || call.name == "contains" ||
                   ((call.name == "insert" || call.name == "erase") &&
                    !call.MayReturn(true));
          },
      .check_usage = CheckSnapshots,
      .yields_to = "set",
      .refine = KeyedIfUnread,
      .monitor = MonitorGrowingSet,
  };
}

}  // namespace plumbline::internal
