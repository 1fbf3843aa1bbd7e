// Consensus: every proposal returns the value of the first.

#include <optional>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

struct ConsensusState {
  bool Step(const Call& call) {
    if (!decided.has_value()) decided = call.args[0];
    return call.MayReturn(*decided);
  }

  bool operator==(const ConsensusState&) const = default;
  std::size_t Hash() const { return decided ? decided->Hash() : 0; }
  std::size_t HeapBytes() const {
    return decided ? internal::HeapBytes(*decided) : 0;
  }
  std::string Describe() const {
    return decided ? Concat(Abridged(decided->ToJson()), " is decided")
                   : "nothing is decided";
  }

  std::optional<Value> decided;
};

}  // namespace

Model ConsensusModel() {
  return {
      .name = "consensus",
      .signatures = {{"propose", 1}},
      .start = StartEmpty<ConsensusState>,
      .read_only =
          [](const Call& call) { return !call.MayReturn(call.args[0]); },
  };
}

}  // namespace plumbline::internal
