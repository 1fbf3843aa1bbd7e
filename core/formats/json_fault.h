// Where a text stops being JSON, which simdjson does not say.

#ifndef PLUMBLINE_CORE_FORMATS_JSON_FAULT_H_
#define PLUMBLINE_CORE_FORMATS_JSON_FAULT_H_

#include <string_view>

#include "absl/status/status.h"

namespace plumbline::internal {

// What was expected, and its place; OK if `text` is one JSON value.
absl::Status FindJsonFault(std::string_view text);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JSON_FAULT_H_
