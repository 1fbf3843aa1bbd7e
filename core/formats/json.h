// JSON text to Value.

#ifndef PLUMBLINE_CORE_FORMATS_JSON_H_
#define PLUMBLINE_CORE_FORMATS_JSON_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

// Parses exactly one value. A key that stands twice in an object is an error.
absl::StatusOr<Value> ParseJson(std::string_view text);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JSON_H_
