// The files that a subcommand is told to read and to write.

#ifndef PLUMBLINE_CLI_PATHS_H_
#define PLUMBLINE_CLI_PATHS_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace plumbline::internal {

struct Input {
  std::string path;
  bool found_in_folder = false;  // If so, it may be of another kind.
  absl::Status error{};          // kUnimplemented if it is no file to read.
};

// history.*, *.jsonl, *.edn or *.csv, compressed or not.
bool IsNamedLikeAHistory(const std::string& path);

// A folder stands for the files below it, in order of name, but for hidden and
// unfinished (.part) ones. Links to folders are not followed. The folder of a
// Jepsen or Maelstrom run stands for one copy of its history.
std::vector<Input> ExpandFolders(std::span<const std::string> paths);

// Fails if writing `path` would replace one of the `inputs`, or a file that is
// neither empty nor begins with `start`. Better to learn that before the work
// than after.
absl::Status CheckDestination(const std::optional<std::string>& path,
                              std::string_view start,
                              std::span<const std::string> inputs);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_PATHS_H_
