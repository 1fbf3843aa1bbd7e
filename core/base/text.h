// Building messages, and making foreign text safe to print.

#ifndef PLUMBLINE_CORE_BASE_TEXT_H_
#define PLUMBLINE_CORE_BASE_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <source_location>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace plumbline::internal {

// Debian's Abseil has a string_view of its own and does not take the
// standard one.
template <typename T>
decltype(auto) ForAbseil(const T& part) {
  if constexpr (std::is_same_v<T, std::string_view>) {
    return absl::string_view(part.data(), part.size());
  } else {
    return (part);
  }
}

// absl::StrCat that also takes std::string_view.
template <typename... Parts>
std::string Concat(const Parts&... parts) {
  return absl::StrCat(ForAbseil(parts)...);
}

// The error for input or options that the user has to correct.
template <typename... Parts>
absl::Status BadInput(const Parts&... parts) {
  return absl::InvalidArgumentError(Concat(parts...));
}

// The same in all but its message.
absl::Status Reworded(const absl::Status& status, std::string_view message);

// `status` with `place` and a colon before its message.
absl::Status At(std::string_view place, const absl::Status& status);

// Appends ", " and `item`, or `item` alone to an empty list.
void AppendToList(std::string& list, std::string_view item);

// "tournament.cc:12".
std::string FileAndLine(const std::source_location& where);

// The rows as lines, with a bar between their cells and the columns aligned.
std::vector<std::string> AlignColumns(
    const std::vector<std::vector<std::string>>& rows);

// 1234567 as "1,234,567".
std::string WithCommas(std::uint64_t number);

// "1 thread", "2 threads".
std::string Counted(std::uint64_t number, std::string_view noun);

// Appends `text` as a JSON string with every control character escaped.
// Returns false if it was not UTF-8; the bad bytes become U+FFFD.
bool AppendJsonString(std::string_view text, std::string& out);

// `text` with control characters and bad UTF-8 escaped, for a terminal.
std::string Printable(std::string_view text);
void AppendPrintable(std::string_view text, std::string& out);

// `text`, cut to a length that suits a message.
std::string Abridged(std::string text);

// A name from the input, for a message: in quotes, printable and abridged.
std::string Quoted(std::string_view name);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_TEXT_H_
