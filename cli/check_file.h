// Checks one input, within the limits, and prints its result.

#ifndef PLUMBLINE_CLI_CHECK_FILE_H_
#define PLUMBLINE_CLI_CHECK_FILE_H_

#include <optional>
#include <string>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/paths.h"

namespace plumbline::internal {

struct FileOutcome {
  ExitStatus status;
  std::string json_line;
};

// Nothing, after a warning, for a file in a folder that is no history.
std::optional<FileOutcome> CheckFile(const CheckCommand& command,
                                     const Input& input);

// Prints the error.
FileOutcome FailFile(const CheckCommand& command, const std::string& file,
                     const absl::Status& error);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_CHECK_FILE_H_
