#include "plumbline/core/formats/history_folder.h"

#include <filesystem>
#include <system_error>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {

// The object's name is the user's, and may be long or hold a slash.
std::string FileStem(const Value::Object& header, const std::string& which) {
  constexpr std::size_t kLongestName = 100;
  const auto object = header.find("object");
  std::string stem = "history";
  if (object != header.end()) {
    stem = object->second.AsString().value_or(stem).substr(0, kLongestName);
  }
  if (header.contains("seed"))
    stem += "-seed" + Abridged(header.at("seed").ToJson());
  for (char& letter : stem) {
    if (!absl::ascii_isalnum(letter) && letter != '-') letter = '_';
  }
  return Concat(stem, "-", which);
}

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
  const std::string stem =
      std::filesystem::path(folder) / FileStem(history.header(), which);
  for (int copy = 1;; ++copy) {
    std::string path =
        Concat(stem, copy == 1 ? "" : Concat("-", copy), ".jsonl");
    absl::Status written = WriteHistory(history, path);
    if (written.ok()) return path;
    if (!absl::IsAlreadyExists(written)) return written;
  }
}

}  // namespace plumbline::internal
