// What the frameworks' matchers of a history have in common.

#ifndef PLUMBLINE_STRESS_SUBJECT_HISTORY_MATCH_H_
#define PLUMBLINE_STRESS_SUBJECT_HISTORY_MATCH_H_

#include <string>

#include "plumbline/checkers/check.h"

namespace plumbline::internal {

// A history, checked for a matcher. Both arguments must outlive it.
class HistoryMatch {
 public:
  HistoryMatch(const History& history, const CheckOptions& options);
  ~HistoryMatch();

  // Set if there is no verdict. That must fail the test by itself, or the
  // matcher's negation would pass on it.
  const std::string& trouble() const { return trouble_; }
  bool matches() const { return result_.verdict == Verdict::kLinearizable; }
  // The same, but it throws any trouble as a std::runtime_error.
  bool MatchesOrThrow() const;

  // Of one that does not match. It is saved, with its page.
  std::string Explain() const;

 private:
  const History& history_;
  const CheckOptions& options_;
  CheckResult result_;
  std::string trouble_;
};

// "linearizable".
std::string ConditionOf(const CheckOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_HISTORY_MATCH_H_
