// Checks one input, within the limits, and prints its result.

#ifndef PLUMBLINE_CLI_CHECK_FILE_H_
#define PLUMBLINE_CLI_CHECK_FILE_H_

#include <optional>
#include <string>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/translate/translate.h"
#include "plumbline/cli/findings.h"
#include "plumbline/cli/output.h"
#include "plumbline/cli/paths.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

struct FileCheckOptions {
  ReadOptions read;
  Wording wording;
  CheckOptions options;
  ExplainOptions explain;
  std::optional<std::string> junit;
  bool order = false;
  bool json = false;
};

struct FileOutcome {
  ExitStatus status;
  std::string json_line;
};

// Nothing, after a warning, for a file in a folder that is no history.
std::optional<FileOutcome> CheckFile(const FileCheckOptions& command,
                                     const Input& input);

// Prints the error.
FileOutcome FailFile(const FileCheckOptions& command, const std::string& file,
                     const absl::Status& error);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_CHECK_FILE_H_
