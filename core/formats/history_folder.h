// The folder that receives a run's histories.

#ifndef PLUMBLINE_CORE_FORMATS_HISTORY_FOLDER_H_
#define PLUMBLINE_CORE_FORMATS_HISTORY_FOLDER_H_

#include <string>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// With its parents. One that exists is fine.
absl::Status CreateFolder(const std::string& folder);

// OBJECT-seedS-`which`.
std::string FileStem(const Value::Object& header, const std::string& which);

// Saves `history` under that stem as .jsonl, with a number added if that
// name is taken, and returns the path.
absl::StatusOr<std::string> SaveInFolder(const History& history,
                                         const std::string& folder,
                                         const std::string& which);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_HISTORY_FOLDER_H_
