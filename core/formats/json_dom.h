// simdjson, for the readers in this folder; the other layers do not see it.

#ifndef PLUMBLINE_CORE_FORMATS_JSON_DOM_H_
#define PLUMBLINE_CORE_FORMATS_JSON_DOM_H_

#include <simdjson.h>

#include "absl/status/status.h"
#include "plumbline/core/value.h"

namespace plumbline::internal {

// Why and where simdjson refused `text`, in a user's words. Throws
// std::bad_alloc if that is why.
absl::Status JsonError(std::string_view text, simdjson::error_code error);

// Fails if a key stands twice in an object.
absl::Status ToValue(simdjson::dom::element element, Value& value);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JSON_DOM_H_
