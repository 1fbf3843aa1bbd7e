#include "plumbline/stress/subject/history_match.h"

#include <stdexcept>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/subject/run.h"

namespace plumbline::internal {

HistoryMatch::HistoryMatch(const History& history, const CheckOptions& options)
    : history_(history), options_(options) {
  absl::StatusOr<CheckResult> result = Check(history, options);
  result_ = result.ok()
                ? *std::move(result)
                : CheckResult{.reason = std::string(result.status().message())};
  if (result_.verdict == Verdict::kUndecided)
    trouble_ = Printable("no verdict: " + result_.reason);
}

HistoryMatch::~HistoryMatch() = default;

bool HistoryMatch::MatchesOrThrow() const {
  if (!trouble_.empty()) throw std::runtime_error(trouble_);
  return matches();
}

std::string HistoryMatch::Explain() const {
  return ExplainAndSave(history_, options_, result_);
}

std::string ConditionOf(const CheckOptions& options) {
  return std::string(
      VerdictNameUnder(options.consistency, Verdict::kLinearizable));
}

}  // namespace plumbline::internal
