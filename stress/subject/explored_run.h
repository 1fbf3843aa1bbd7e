// Subject::Run under controlled schedules.

#ifndef PLUMBLINE_STRESS_SUBJECT_EXPLORED_RUN_H_
#define PLUMBLINE_STRESS_SUBJECT_EXPLORED_RUN_H_

#include "absl/status/status.h"
#include "plumbline/stress/subject/run.h"

namespace plumbline::internal {

struct Regression;

// Fills in `report`, which has its seed. `options` have the environment's say
// in them already, and `plan` has no mistake. They are fitted to any
// `regression`.
absl::Status ExploreSubject(const Plan& plan, const TestOptions& options,
                            const Regression* regression, TestReport& report);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_EXPLORED_RUN_H_
