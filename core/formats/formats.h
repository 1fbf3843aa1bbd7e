// Reading and writing history files. docs/history-format.md describes them.
//
//   absl::StatusOr<History> history = ReadHistory("run.jsonl");
//   absl::Status saved = WriteHistory(*history, "copy.jsonl");

#ifndef PLUMBLINE_CORE_FORMATS_FORMATS_H_
#define PLUMBLINE_CORE_FORMATS_FORMATS_H_

#ifdef PLUMBLINE_WITHOUT_READERS
#error The readers of histories are not built: run cmake with -DPLUMBLINE_READERS=ON
#endif

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline {

struct ReadOptions {
  // "auto" goes by the content; else "native", "json", "csv", "jepsen-json",
  // "jepsen-edn", "jepsen-log", "violin" or "fastlin".
  std::string format = "auto";
  // Told, once for each kind, of anything in the input that was passed over.
  // It may run on another thread, but never twice at once.
  std::function<void(const std::string&)> warn{};

  // Each key is an object of its own. Jepsen's values are then [key value];
  // elsewhere the key is the first argument.
  bool independent = false;
  // Whether a read of null fits any state, as in Knossos.
  bool nil_read_matches_any = false;

  // Whether a file that was cut off is read as far as it goes. A check of that
  // can show a violation, but never a pass.
  bool recover = false;
  // With that: it was cut off, though it may not look so.
  bool cut_off = false;
  // With that: a promise that the lines, lost ones too, are in order of call.
  bool sorted_by_call = false;

  // On the text, once decompressed. By default half of the memory available.
  std::optional<std::size_t> max_bytes{};

  // Where the file has what, if not under a usual name, as in
  // {{"args", {"Input.Key", "Input.Value"}}, {"ignore", {"end"}}}.
  std::map<std::string, std::vector<std::string>> fields{};
  // From the file's names of operations to the model's.
  std::map<std::string, std::string> operation_names{};
  // Of Jepsen's events: "auto", "file", "index" or "time".
  std::string order_by = "auto";
  // What a call that is marked as failed is: "dropped", "pending" or "done".
  // If empty, it is an error. Jepsen's :fail is always dropped.
  std::string failed{};
  // Whether values are what they say, even if they look like a [key value]
  // pair or a word for no value.
  bool literal = false;
  // The model that is meant, if known. It tells arguments from results where
  // one field holds both.
  std::string model{};
};

// Reads the file at `path`, or standard input for "-". An error names the
// cause, the line and the column.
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
