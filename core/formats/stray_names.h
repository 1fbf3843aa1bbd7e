// Unknown fields are allowed, but one may be a slip that changes the verdict.

#ifndef PLUMBLINE_CORE_FORMATS_STRAY_NAMES_H_
#define PLUMBLINE_CORE_FORMATS_STRAY_NAMES_H_

#include <string>
#include <string_view>

#include "plumbline/core/value.h"

namespace plumbline::internal {

// Whether `word` is `name` but for case, spaces around it, and one slip: a
// letter more, less or changed, or two exchanged. `name` is in lower case.
bool IsNearly(std::string_view word, std::string_view name);

// A warning, or "" if nothing looks as if it mattered.
std::string DoubtAboutHeader(const Value::Object& header);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_STRAY_NAMES_H_
