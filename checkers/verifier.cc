#include "plumbline/checkers/verifier.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {

absl::Status VerifyOrder(const BoundHistory& history,
                         std::span<const OpIndex> order,
                         Consistency consistency) {
  const auto fault = [&history](OpIndex index, const char* what) {
    return absl::InternalError(Concat(history.Describe(index), what));
  };
  const Model& model = history.model();
  std::vector<bool> placed(history.size());
  Stamp latest_of_all = std::numeric_limits<Stamp>::min();
  absl::flat_hash_map<std::int64_t, Stamp> latest_of_process;
  absl::flat_hash_map<Value, std::unique_ptr<State>> state_of_key;
  std::unique_ptr<State> only_state;
  for (const OpIndex index : order) {
    if (index >= history.size()) return absl::InternalError("no such call");
    if (placed[index]) return fault(index, " stands twice");
    placed[index] = true;

    const Operation& op = history[index];
    Stamp& latest_call =
        consistency == Consistency::kSequential
            ? latest_of_process.try_emplace(op.process, op.call).first->second
            : latest_of_all;
    if (op.ret < latest_call) return fault(index, " stands too late");
    latest_call = std::max(latest_call, op.call);

    const Call call = history.call(index);
    auto& state = model.key ? state_of_key[model.key(call)] : only_state;
    if (state == nullptr) state = history.initial_state().Clone();
    if (!state->Step(call)) return fault(index, " is illegal where it stands");
  }
  for (OpIndex index = 0; index < history.size(); ++index) {
    if (!placed[index] && !history[index].pending) {
      return fault(index, " is missing");
    }
  }
  return absl::OkStatus();
}

}  // namespace plumbline::internal
