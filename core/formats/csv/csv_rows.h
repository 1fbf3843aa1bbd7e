// The rows and cells of CSV text (RFC 4180), with any one-letter delimiter.

#ifndef PLUMBLINE_CORE_FORMATS_CSV_CSV_ROWS_H_
#define PLUMBLINE_CORE_FORMATS_CSV_CSV_ROWS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal {

struct CsvCell {
  std::string content;      // With no quotes, nor spaces around it.
  std::string_view source;  // As it is written.
};

class CsvRows {
 public:
  // `text` starts on `line`.
  CsvRows(std::string_view text, char delimiter, std::uint32_t line)
      : rest_(text), delimiter_(delimiter), next_line_(line) {}

  // Moves to the next row that is neither empty nor a # comment; false at the
  // end.
  absl::StatusOr<bool> Next();

  const std::vector<CsvCell>& cells() const { return cells_; }
  std::string_view source() const { return source_; }
  char delimiter() const { return delimiter_; }
  std::uint32_t line() const { return line_; }
  // The line of a comment that looked like a row, or 0.
  std::uint32_t skipped_row() const { return skipped_row_; }

 private:
  void SkipSpaces();
  absl::Status ReadRow();
  absl::Status ReadCell(CsvCell& cell);

  std::string_view rest_;
  const char delimiter_;
  std::uint32_t next_line_;
  std::uint32_t line_ = 0;
  std::uint32_t skipped_row_ = 0;
  std::string_view source_;
  std::vector<CsvCell> cells_;
};

// Such as #N/A, which is neither a comment nor a value.
bool StartsWithSpreadsheetError(std::string_view text);

// In quotes if it needs them, where the delimiter is a comma.
std::string CsvQuoted(std::string_view content);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_CSV_CSV_ROWS_H_
