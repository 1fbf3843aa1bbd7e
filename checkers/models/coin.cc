// A strong shared coin: it may fall either way, but all flips agree.

#include <optional>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

struct CoinState {
  // A pending flip leaves the side open, which allows all that either would.
  bool Step(const Call& call) {
    if (call.result == nullptr) return true;
    if (!heads.has_value()) heads = call.result->AsBool();
    return heads == call.result->AsBool();
  }

  bool operator==(const CoinState&) const = default;
  std::size_t Hash() const { return heads == true ? 1 : 0; }
  std::string Describe() const {
    if (!heads.has_value()) return "the coin is in the air";
    return Concat("the coin shows ", *heads ? "true" : "false");
  }

  std::optional<bool> heads;
};

}  // namespace

Model CoinModel() {
  return {
      .name = "coin",
      .signatures = {{"flip", 0, {true, false}}},
      .start = StartEmpty<CoinState>,
  };
}

}  // namespace plumbline::internal
