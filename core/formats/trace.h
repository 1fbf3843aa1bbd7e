// The Trace Event Format of Chrome, which Perfetto opens. A stamp is taken for
// a nanosecond, from the first.

#ifndef PLUMBLINE_CORE_FORMATS_TRACE_H_
#define PLUMBLINE_CORE_FORMATS_TRACE_H_

#include <string>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

absl::StatusOr<std::string> WriteTrace(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_TRACE_H_
