#include "plumbline/cli/history_folder.h"

#include <filesystem>
#include <system_error>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {

absl::Status CreateFolder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) return absl::OkStatus();
  return BadInput("cannot create the folder '", folder, "': ", error.message());
}

absl::StatusOr<std::string> SaveInFolder(const History& history,
                                         const std::string& folder,
                                         const std::string& which) {
  if (absl::Status created = CreateFolder(folder); !created.ok())
    return created;
  const Value::Object& header = history.header();
  const std::string stem =
      std::filesystem::path(folder) /
      Concat(header.at("object").AsString().value_or(""), "-seed",
             header.at("seed").ToJson(), "-", which);
  for (int copy = 1;; ++copy) {
    std::string path =
        Concat(stem, copy == 1 ? "" : Concat("-", copy), ".jsonl");
    absl::Status written = WriteHistory(history, path);
    if (written.ok()) return path;
    if (!absl::IsAlreadyExists(written)) return written;
  }
}

}  // namespace plumbline::internal
