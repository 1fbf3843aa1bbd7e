// The events of a Jepsen history that are no client's.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_NEMESIS_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_NEMESIS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/jepsen/logged_event.h"

namespace plumbline::internal {

// Takes them out of `events`, and gives them as a header's annotations. They
// are the nemesis's, and the :info of a process that never invokes anything.
// It fails if one is what clients do.
absl::StatusOr<Value::Array> TakeNemesisEvents(
    std::vector<LoggedEvent>& events);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_NEMESIS_H_
