#include "plumbline/stress/threads/cross_check.h"

#include <utility>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

absl::Status CrossCheck(const History& history, CheckOptions options,
                        CheckResult& result) {
  if (result.model != "tas") return absl::OkStatus();
  options.engine = result.engine == "wing-gong" ? "clan" : "wing-gong";
  absl::StatusOr<CheckResult> second = Check(history, options);
  if (!second.ok()) return At("cannot cross-check", second.status());
  std::string engines = Concat(result.engine, "+", second->engine);
  if (second->verdict == Verdict::kUndecided) {
    result = *std::move(second);
  } else if (result.verdict != Verdict::kUndecided &&
             result.verdict != second->verdict) {
    return absl::InternalError(Concat(
        "the engines disagree, which is a fault in Plumbline: ", result.engine,
        " says ", VerdictName(result.verdict), " and ", second->engine,
        " says ", VerdictName(second->verdict)));
  }
  result.engine = std::move(engines);
  return absl::OkStatus();
}

}  // namespace plumbline::internal
