// Where in a text an error lies. A reader marks an error with a part of its
// text, and only a failure pays for counting lines and columns.

#ifndef PLUMBLINE_CORE_FORMATS_PLACE_H_
#define PLUMBLINE_CORE_FORMATS_PLACE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/status.h"

namespace plumbline::internal {

// Places `error` at the first letter of `part`, unless it lies within it
// already. These pass an OK status through.
absl::Status Within(std::string_view part, absl::Status error);

// At the first whole `word` in `part`, or else as Within does.
absl::Status AtWord(std::string_view part, std::string_view word,
                    absl::Status error);

// For those who have the history but not its text: at the first `word` from
// `line` on. A line of 0 is no place.
absl::Status AtWordFromLine(std::uint32_t line, std::string_view word,
                            absl::Status error);

std::optional<std::size_t> OffsetIn(std::string_view text,
                                    const absl::Status& error);

// With "line 3, column 7: " in front, if it has a place in `text`. Columns
// count characters from 1.
absl::Status WithPlace(std::string_view text, const absl::Status& error);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_PLACE_H_
