// Writes a history in any format that can hold it.

#ifndef PLUMBLINE_CORE_FORMATS_CONVERT_H_
#define PLUMBLINE_CORE_FORMATS_CONVERT_H_

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// It reads the text back, and fails unless that gives the same calls and
// results in the same order, against the same specification. `warn` is told of
// anything else that is left behind.
absl::StatusOr<std::string> Convert(
    const History& history, std::string_view format,
    const std::function<void(const std::string&)>& warn);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_CONVERT_H_
