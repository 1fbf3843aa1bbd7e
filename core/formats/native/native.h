// Plumbline's own format: JSON Lines, a header and then an operation a line.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// But see core/waiting.h.
inline constexpr int kNativeVersion = 1;

// Members of the header that tell of the file, and not of the history. By them
// a reader knows that lines are lost, and what those can have held.
inline constexpr const char* kOperationsWritten = "operations_written";
inline constexpr const char* kSortedBy = "sorted_by";

inline constexpr const char* kIgnoredResult =
    R"(a call that never returned is pending, so its "result" is ignored)";

bool LooksLikeNative(std::string_view text);
absl::StatusOr<History> ReadNative(Source& source);
absl::Status ReadNativeHeader(std::string_view line, Value::Object& header);
// `members` were read from `text`.
absl::Status TakeNativeHeader(Value::Object members, std::string_view text,
                              Value::Object& header);

// The same fields in any other layout; see json_layout.h.
bool LooksLikeJson(std::string_view text, const ReadOptions& options);
absl::StatusOr<History> ReadJson(Source& source);
absl::StatusOr<std::string> WriteJson(const History& history);

absl::StatusOr<std::string> WriteNative(const History& history,
                                        bool with_lines = false);

// Appends the header's line, but for the closing brace. Returns false if a
// string in it is not UTF-8.
bool AppendNativeHeader(const Value::Object& header, std::string& out);

// Appends the fields of `op`'s line, without the braces. Returns false if a
// string in it is not UTF-8.
bool AppendNativeFields(const History& history, const Operation& op,
                        std::string& out);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_NATIVE_H_
