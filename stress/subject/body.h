// The function of RunSchedules as a target: it is the constructor of an object
// that gets no calls.

#ifndef PLUMBLINE_STRESS_SUBJECT_BODY_H_
#define PLUMBLINE_STRESS_SUBJECT_BODY_H_

#include "plumbline/stress/subject/plan.h"

namespace plumbline::internal {

// Throws as Misuse does, if a failure of the body could go unseen.
Target TargetOfBody(Plan plan);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_BODY_H_
