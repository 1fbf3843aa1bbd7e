// Puts an audit of memory orders into words.

#ifndef PLUMBLINE_STRESS_SUBJECT_AUDIT_TEXT_H_
#define PLUMBLINE_STRESS_SUBJECT_AUDIT_TEXT_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "plumbline/stress/explore/audit.h"

namespace plumbline::internal {

// `save` stores a failure, and gives its path.
std::string AuditText(
    Audit& audit, const ExploreOptions& options,
    absl::FunctionRef<absl::StatusOr<std::string>(Explored&)> save);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_AUDIT_TEXT_H_
