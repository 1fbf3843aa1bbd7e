#include "plumbline/checkers/search/problem.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <queue>

#include "absl/container/flat_hash_set.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

std::unique_ptr<State> FirstState(const BoundHistory& history,
                                  std::span<const OpIndex> operations) {
  const auto& start = history.model().start_for_search;
  std::unique_ptr<State> state = start ? start(history, operations) : nullptr;
  return state != nullptr ? std::move(state) : history.initial_state().Clone();
}

}  // namespace

Problem::Problem(const BoundHistory& history,
                 std::span<const OpIndex> operations, Budget& limits)
    : budget(limits),
      history_(history),
      memory_(limits),
      states_(*FirstState(history, operations), limits) {
  const std::size_t known = std::bit_ceil(
      std::clamp<std::size_t>(2 * operations.size(), 32, 1 << 14));
  memory_.Charge(operations.size() * sizeof(Entry) + known * sizeof(Known));
  known_.resize(known);
  known_shift_ = 64 - std::countr_zero(known);
  entries.reserve(operations.size());
  const Model& model = history.model();
  for (const OpIndex index : operations) {
    const Operation& op = history[index];
    const Call call = history.call(index);
    const bool read_only = model.read_only && model.read_only(call);
    if (op.pending && read_only) continue;
    entries.push_back({op.call, op.ret, index, 0, 0, op.pending, read_only,
                       model.overwrites && model.overwrites(call),
                       model.blind && model.blind(call)});
    if (!op.pending) ++completed;
  }
  AssignSlots();
  FindTwins();
}

void Problem::AssignSlots() {
  using Taken = std::pair<Stamp, std::uint32_t>;  // Until when, and which slot.
  std::priority_queue<Taken, std::vector<Taken>, std::greater<>> taken;
  for (Entry& entry : entries) {
    entry.slot = static_cast<std::uint32_t>(taken.size());
    if (!taken.empty() && taken.top().first < entry.call) {
      entry.slot = taken.top().second;
      taken.pop();
    }
    taken.emplace(entry.ret, entry.slot);
  }
  slots = taken.size();
}

void Problem::FindTwins() {
  const bool by_process = history_.model().tells_processes_apart;
  const auto hash = [this](EntryId id) {
    const Call call = history_.call(entries[id].index);
    std::size_t sum = absl::HashOf(
        call.kind, call.result != nullptr ? call.result->Hash() : 1);
    for (const Value& arg : call.args) sum = absl::HashOf(sum, arg);
    return sum;
  };
  const auto alike = [&](EntryId first, EntryId second) {
    const Call a = history_.call(entries[first].index);
    const Call b = history_.call(entries[second].index);
    return a.name == b.name && (!by_process || a.process == b.process) &&
           std::ranges::equal(a.args, b.args) &&
           (a.result == nullptr || b.result == nullptr
                ? a.result == b.result
                : *a.result == *b.result);
  };
  const auto hash_with_process = [&](EntryId id) {
    return by_process
               ? absl::HashOf(hash(id), history_[entries[id].index].process)
               : hash(id);
  };
  absl::flat_hash_set<EntryId, decltype(hash_with_process), decltype(alike)>
      firsts(32, hash_with_process, alike);
  for (EntryId id = 0; id < entries.size(); ++id)
    entries[id].twin = *firsts.insert(id).first;
}

std::optional<StateId> Problem::StepSlowly(StateId from, const Entry& entry) {
  Spend(4);
  bytes_copied_ += states_[from].Bytes();
  return states_.Step(from, history_.call(entry.index));
}

CheckResult Problem::Violation(EntryId culprit,
                               std::optional<StateId> state) const {
  const OpIndex index = entries[culprit].index;
  std::string reason = Concat("no order explains ", history_.Summary(index));
  if (const std::string held =
          state ? states_[*state].Describe(CallerNoun(history_.history())) : "";
      !held.empty()) {
    reason += Concat("; in one that explains all earlier returns, ", held);
  }
  return {
      .verdict = Verdict::kViolation, .reason = reason, .culprits = {index}};
}

}  // namespace plumbline::internal
