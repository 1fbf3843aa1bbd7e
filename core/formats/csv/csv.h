// Histories as CSV: a header row, and then the native fields of an operation in
// each row. docs/history-format.md describes the cells.

#ifndef PLUMBLINE_CORE_FORMATS_CSV_CSV_H_
#define PLUMBLINE_CORE_FORMATS_CSV_CSV_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

bool LooksLikeCsv(std::string_view text, const ReadOptions& options);
absl::StatusOr<History> ReadCsv(Source& source);

// No cell starts as a formula does.
absl::StatusOr<std::string> WriteCsv(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_CSV_CSV_H_
