// The report of Subject::Run, and its options.

#ifndef PLUMBLINE_STRESS_SUBJECT_RUN_H_
#define PLUMBLINE_STRESS_SUBJECT_RUN_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"
#include "plumbline/stress/subject/options.h"
#include "plumbline/stress/target.h"

namespace plumbline {

struct TestReport {
  bool passed() const {
    return error.ok() && verdict == Verdict::kLinearizable;
  }

  // A mistake in the test. The verdict is then undecided.
  absl::Status error;
  Verdict verdict = Verdict::kUndecided;
  // For people: the verdict, and for a failure the rest of this report.
  std::string text;

  std::uint64_t seed = 0;
  std::uint64_t operations = 0;
  std::uint64_t overlapping = 0;  // If none, nothing concurrent was tested.
  std::uint64_t schedules = 0;    // Instead of that, if it explored.

  // Of a failure.
  History history;
  std::string saved;  // Its path, unless it could not be written.

  // For people, of a pass with TestOptions::audit. `text` has it too.
  std::string audit{};

  // For people, of a pass of explored, instrumented code: the atomic operations
  // that never ran, if it found any. `text` has it too.
  std::string coverage{};

  // For people, of a pass; see ExploreReport::reach. `text` has it too.
  std::string reach{};

  // Of a failure: the path of its HTML page, unless that could not be written,
  // and a shell command that runs just this test again.
  std::string page{};
  std::string command{};
};

// For a `main` with no framework. Prints the report, and returns 0 for a pass,
// 1 for a violation, 2 for a mistake in the test and 3 if it is undecided.
[[nodiscard]] int Conclude(const TestReport& report);

namespace internal {

struct Plan;

absl::StatusOr<Target> TryTargetOf(const Plan& plan);
TestReport RunPlan(const Plan& plan, const TestOptions& options);

// "`what` is saved as PATH", or why it is not.
std::string SavedLine(const char* what,
                      const absl::StatusOr<std::string>& path);

// The lines that explain a history that did not pass, and say where it and
// its page are saved.
std::string ExplainAndSave(const History& history, const CheckOptions& options,
                           const CheckResult& result);

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_RUN_H_
