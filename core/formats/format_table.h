// The file formats. To add one, write its reader and list it in the table.

#ifndef PLUMBLINE_CORE_FORMATS_FORMAT_TABLE_H_
#define PLUMBLINE_CORE_FORMATS_FORMAT_TABLE_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// How far a file's words can be taken as they stand.
enum class Spelling : std::uint8_t {
  kFixed,  // The reader has put all in the model's terms.
  kExact,  // Plumbline wrote it, from a program's values.
  kTyped,  // A string is one, and null could have been written.
  kBare,   // A word may stand for no value.
};

struct Format {
  enum class Syntax : std::uint8_t {
    kBrackets,     // Lines mean nothing, and the reader notices an early end.
    kClosedLines,  // A line that is cut short is malformed.
    kOpenLines,    // A line that is cut short may be another good one.
  };

  std::string_view name;
  bool (*recognises)(std::string_view text, const ReadOptions& options);
  absl::StatusOr<History> (*read)(Source& source);
  // It may write what does not read back the same; Convert sees to that.
  absl::StatusOr<std::string> (*write)(const History& history);
  Syntax syntax;
  // Whether it lists calls and returns in order, instead of with stamps.
  bool lists_events;
  Spelling spelling;
};

// Detection takes the first that recognises the text.
std::span<const Format> Formats();

absl::StatusOr<const Format*> FindFormat(std::string_view name);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_FORMAT_TABLE_H_
