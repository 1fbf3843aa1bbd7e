// Where a Jepsen workload keeps keys, arguments and results: all in :value.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_WORKLOAD_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_WORKLOAD_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/jepsen/logged_event.h"

namespace plumbline::internal {

struct LoggedCall {
  std::int64_t process;
  const LoggedEvent* invocation;
  const LoggedEvent* ending = nullptr;  // Its :ok or :fail, if it has one.
};

// The calls as operations, under what the workload implies for the header.
absl::StatusOr<History> ToOperations(const std::vector<LoggedCall>& calls,
                                     Source& source);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_WORKLOAD_H_
