// The HTML page that goes with a saved history.

#ifndef PLUMBLINE_STRESS_SUBJECT_SAVED_PAGE_H_
#define PLUMBLINE_STRESS_SUBJECT_SAVED_PAGE_H_

#include <string>

#include "absl/status/statusor.h"
#include "plumbline/checkers/check.h"
#include "plumbline/checkers/explain/explain.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// Writes the page of `history`, with the steps and the fix in its header, at
// `history_path` with the extension .html, and returns that path. It replaces
// only an earlier page. `result` must number the calls as `history` does. A
// violation is explained anew unless `explanation` is given.
absl::StatusOr<std::string> SavePageBeside(
    const std::string& history_path, const History& history,
    const CheckOptions& options, const CheckResult& result,
    const Explanation* explanation = nullptr);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_SAVED_PAGE_H_
