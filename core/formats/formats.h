// Reading and writing history files. docs/history-format.md describes them.
//
//   absl::StatusOr<History> history = ReadHistory("run.jsonl");
//   absl::Status saved = WriteHistory(*history, "copy.jsonl");

#ifndef PLUMBLINE_CORE_FORMATS_FORMATS_H_
#define PLUMBLINE_CORE_FORMATS_FORMATS_H_

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline {

struct ReadOptions {
  // "auto" goes by the content; else "native", "jepsen-json", "jepsen-edn",
  // "jepsen-log", "violin" or "fastlin".
  std::string format = "auto";
  // Told, once for each kind, of anything in the input that was passed over.
  // It may run on another thread, but never twice at once.
  std::function<void(const std::string&)> warn{};
};

// Reads the file at `path`, or standard input for "-". An error names the
// cause and the line.
absl::StatusOr<History> ReadHistory(const std::string& path,
                                    const ReadOptions& options = {});

// The same for text in memory.
absl::StatusOr<History> ParseHistory(std::string_view text,
                                     const ReadOptions& options = {});

// The history in the native format. Fails if a string in it is not UTF-8,
// which JSON cannot hold.
absl::StatusOr<std::string> SerializeHistory(const History& history);

// Writes a native file, which appears whole or not at all. Fails with
// kAlreadyExists rather than replace one.
absl::Status WriteHistory(const History& history, const std::string& path);

namespace internal {

// What ReadOptions::format may be.
std::vector<std::string> FormatNames();

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_CORE_FORMATS_FORMATS_H_
