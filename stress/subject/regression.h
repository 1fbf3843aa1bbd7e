// A saved failure, read as a regression test.

#ifndef PLUMBLINE_STRESS_SUBJECT_REGRESSION_H_
#define PLUMBLINE_STRESS_SUBJECT_REGRESSION_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "plumbline/stress/explore/schedule.h"
#include "plumbline/stress/subject/prompter.h"
#include "plumbline/stress/subject/run.h"

namespace plumbline::internal {

// In the header of a schedule that a regression test found.
inline constexpr const char* kScenario = "scenario";

struct Regression {
  std::string path;
  History history;
  std::optional<Schedule> schedule;  // None from real threads.
  int threads = 0;
  // Null if it failed before any call, as a body does.
  std::shared_ptr<const SavedCalls> calls;
};

// Fails unless the file can be a failure of `plan`.
absl::StatusOr<Regression> ReadRegression(const SourcePath& file,
                                          const Plan& plan);

// Gives `options` its threads and rounds, and a strategy that can meet its
// fault.
void FitOptions(const Regression& regression, TestOptions& options);

// The calls that its schedule must be run with. Null for the plan's own.
absl::StatusOr<std::shared_ptr<const SavedCalls>> ScenarioIn(
    const History& saved, const Plan& plan);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_REGRESSION_H_
