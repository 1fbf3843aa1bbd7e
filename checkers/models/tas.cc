// Test-and-set (Hoepman, section 2.1): one token, which only its owner resets.
// The owner, calling again, loses.

#include "plumbline/checkers/models/tas.h"

#include <algorithm>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum TasOp : std::uint8_t { kTestAndSet, kReset };

struct TasState {
  bool Step(const Call& call) {
    if (call.kind == kReset) {
      return std::exchange(owner, std::nullopt) == call.process;
    }
    if (owner.has_value()) return call.MayReturn("lost");
    owner = call.process;
    return call.MayReturn("won");
  }

  bool operator==(const TasState&) const = default;
  std::size_t Hash() const { return owner.value_or(-1); }
  std::string Describe(std::string_view caller) const {
    return owner ? Concat(caller, " ", *owner, " holds the token")
                 : "the token is free";
  }

  std::optional<std::int64_t> owner;
};

bool Lost(const Call& call) {
  return call.kind == kTestAndSet && !call.MayReturn("won");
}

absl::Status CheckUsage(const BoundHistory& history) {
  if (const auto& reuse = history.call_after_pending()) {
    return history.Overlap(reuse->first, reuse->second);
  }
  return AssignRoles(history).status();
}

// One process's wins, as places in TasRoles::tenures.
struct Wins {
  std::vector<OpIndex> tenures;
  std::size_t reset_so_far = 0;
};

}  // namespace

Model TasModel() {
  return {
      .name = "tas",
      .signatures = {{"test_and_set", 0, {"won", "lost"}},
                     {"reset", 0, {nullptr}}},
      .start = StartEmpty<TasState>,
      .read_only = Lost,
      .tells_processes_apart = true,
      .check_usage = CheckUsage,
  };
}

absl::StatusOr<TasRoles> AssignRoles(const BoundHistory& history) {
  TasRoles roles;
  std::vector<OpIndex> resets;
  absl::flat_hash_map<std::int64_t, Wins> wins_of_process;
  for (const OpIndex index : history.by_call()) {
    const Call call = history.call(index);
    if (call.kind == kReset) {
      resets.push_back(index);
    } else if (Lost(call)) {
      roles.losses.push_back(index);
    } else {
      wins_of_process[call.process].tenures.push_back(
          static_cast<OpIndex>(roles.tenures.size()));
      roles.tenures.push_back({index});
    }
  }
  for (const OpIndex index : resets) {
    const Operation& reset = history[index];
    Wins& wins = wins_of_process[reset.process];
    Tenure* tenure = wins.reset_so_far < wins.tenures.size()
                         ? &roles.tenures[wins.tenures[wins.reset_so_far++]]
                         : nullptr;
    if (tenure == nullptr || reset.Precedes(history[tenure->win])) {
      return history.Reject(index, Concat("ill-formed history: a reset by a ",
                                          CallerNoun(history.history()),
                                          " that is not the owner: "));
    }
    tenure->reset = index;
  }
  std::size_t kept = 0;
  for (const Tenure& tenure : roles.tenures) {
    if (tenure.reset == kNoOperation && history[tenure.win].pending) {
      roles.pending_attempts.push_back(tenure.win);
    } else {
      roles.tenures[kept++] = tenure;
    }
  }
  roles.tenures.resize(kept);
  return roles;
}

}  // namespace plumbline::internal
