// Reads back a file that Plumbline saved. It is all the reading that a test
// needs, and so is built even where the readers of other files are not.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_SAVED_HISTORY_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_SAVED_HISTORY_H_

#include <string>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// Gives what ReadHistory would. The file may since have been compressed, or
// have got another encoding or other line ends. An error names the place.
absl::StatusOr<History> ReadSavedHistory(const std::string& path);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_SAVED_HISTORY_H_
