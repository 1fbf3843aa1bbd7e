#include "plumbline/cli/paths.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

namespace fs = std::filesystem;

fs::path UncompressedName(const fs::path& path) {
  return path.extension() == ".gz" || path.extension() == ".zst"
             ? path.stem()
             : path.filename();
}

// A run's folder holds its history several times, with results, plots and the
// nodes' logs. False if `entries` are not those of one.
bool AddJepsenRun(const fs::path& folder, const std::vector<fs::path>& entries,
                  std::vector<Input>& inputs) {
  constexpr std::array kCopies = {"history.edn", "history.json", "history.txt",
                                  "jepsen.log"};
  const auto find = [&entries](const char* name) {
    return std::ranges::find(entries, fs::path(name), UncompressedName);
  };
  const auto has = [&](const char* name) {
    return find(name) != entries.end();
  };
  const auto* best = std::ranges::find_if(kCopies, has);
  const bool is_a_run =
      has("test.fressian") || has("test.jepsen") ||
      (has("results.edn") && best != kCopies.end()) ||
      (has("history.edn") && (has("history.txt") || has("jepsen.log")));
  if (!is_a_run) return false;
  inputs.push_back(
      best != kCopies.end()
          ? Input{*find(*best)}
          : Input{folder, false,
                  BadInput("the Jepsen run has no history.edn, and its binary "
                           "files are not read")});
  for (const fs::path& entry : entries) {
    const std::string name = UncompressedName(entry);
    if (IsNamedLikeAHistory(entry) && name != "results.edn" &&
        name != "test.edn" && name != "history.fressian" &&
        std::ranges::count(kCopies, name) == 0)
      inputs.push_back({entry, true});
  }
  return true;
}

void AddFolder(const fs::path& folder, std::vector<Input>& inputs) {
  std::error_code error;
  std::vector<fs::path> entries;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with('.') && !name.ends_with(".part"))
      entries.push_back(entry->path());
  }
  if (error)
    inputs.push_back(
        {folder, false, BadInput("cannot list the folder: ", error.message())});
  std::sort(entries.begin(), entries.end());
  if (AddJepsenRun(folder, entries, inputs)) return;
  for (const fs::path& entry : entries) {
    // Jepsen's links to a run that is also there under its own name.
    if ((entry.filename() == "latest" || entry.filename() == "current") &&
        fs::is_symlink(entry, error) && fs::is_directory(entry, error))
      continue;
    if (fs::is_directory(fs::symlink_status(entry, error))) {
      AddFolder(entry, inputs);
    } else if (fs::is_regular_file(entry, error)) {
      inputs.push_back({entry, true});
    } else {
      inputs.push_back(
          {entry, true, absl::UnimplementedError("not a regular file")});
    }
  }
}

}  // namespace

bool IsNamedLikeAHistory(const std::string& path) {
  const fs::path name = UncompressedName(path);
  return name.stem() == "history" ||
         std::ranges::count(std::array{".jsonl", ".edn", ".csv"},
                            name.extension()) > 0;
}

std::vector<Input> ExpandFolders(std::span<const std::string> paths) {
  std::vector<Input> inputs;
  for (const std::string& path : paths) {
    std::error_code error;
    if (path == "-" || !fs::is_directory(path, error)) {
      inputs.push_back({path});
      continue;
    }
    const std::size_t before = inputs.size();
    AddFolder(path, inputs);
    if (inputs.size() == before)
      inputs.push_back({path, false, BadInput("the folder has no files")});
  }
  return inputs;
}

absl::Status CheckDestination(const std::optional<std::string>& path,
                              std::string_view start,
                              std::span<const std::string> inputs) {
  std::error_code error;
  if (!path.has_value()) return absl::OkStatus();
  if (const fs::path folder = fs::absolute(*path, error).parent_path();
      !fs::is_directory(folder, error)) {
    return BadInput("cannot write ", *path, ": there is no folder ",
                    folder.string());
  }
  if (!fs::exists(fs::symlink_status(*path, error))) return absl::OkStatus();
  if (fs::is_regular_file(fs::symlink_status(*path, error)) &&
      std::ranges::none_of(inputs, [&](const std::string& input) {
        return fs::equivalent(*path, input, error);
      })) {
    std::string first(start.size(), '\0');
    std::ifstream(*path).read(first.data(), std::ssize(first));
    if (first == start || fs::is_empty(*path, error)) return absl::OkStatus();
  }
  return BadInput("will not replace ", *path,
                  ", which is the input or not an earlier file of this kind");
}

}  // namespace plumbline::internal
