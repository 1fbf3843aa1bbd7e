// Plumbline's own format: JSON Lines, a header and then an operation a line.

#ifndef PLUMBLINE_CORE_FORMATS_NATIVE_H_
#define PLUMBLINE_CORE_FORMATS_NATIVE_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

inline constexpr int kNativeVersion = 1;

bool LooksLikeNative(std::string_view text);
absl::StatusOr<History> ReadNative(Source& source);
absl::StatusOr<std::string> WriteNative(const History& history,
                                        bool with_lines = false);

// Appends the fields of `op`'s line, without the braces. Returns false if a
// string in it is not UTF-8.
bool AppendNativeFields(const History& history, const Operation& op,
                        std::string& out);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_NATIVE_H_
