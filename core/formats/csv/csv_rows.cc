#include "plumbline/core/formats/csv/csv_rows.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_replace.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {

bool StartsWithSpreadsheetError(std::string_view text) {
  // What a column that is too narrow shows.
  const std::string_view after =
      text.substr(std::min(text.find_first_not_of('#'), text.size()));
  if (text.starts_with("###") && after.find_first_of(",;\t|") == 0) return true;
  return std::ranges::any_of(
      std::array{"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!",
                 "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"},
      [text](std::string_view error) { return text.starts_with(error); });
}

absl::StatusOr<bool> CsvRows::Next() {
  while (!rest_.empty()) {
    const char* const start = rest_.data();
    cells_.clear();
    SkipSpaces();
    if (rest_.starts_with('#') && !StartsWithSpreadsheetError(rest_)) {
      const std::string_view comment = rest_.substr(0, rest_.find('\n'));
      if (std::ranges::count(comment, delimiter_) >= 3)
        skipped_row_ = next_line_;
      rest_.remove_prefix(comment.size());
    } else if (absl::Status read = ReadRow(); !read.ok()) {
      return read;
    }
    source_ = {start, rest_.data()};
    if (!rest_.empty()) rest_.remove_prefix(1);
    line_ = next_line_;
    next_line_ +=
        1 + static_cast<std::uint32_t>(std::ranges::count(source_, '\n'));
    if (std::ranges::any_of(
            cells_, [](const CsvCell& cell) { return !cell.content.empty(); }))
      return true;
  }
  return false;
}

void CsvRows::SkipSpaces() {
  while (!rest_.empty() && IsBlank(rest_[0]) && rest_[0] != '\n' &&
         rest_[0] != delimiter_)
    rest_.remove_prefix(1);
}

absl::Status CsvRows::ReadRow() {
  constexpr std::size_t kMostCells = 1 << 14;
  while (cells_.size() < kMostCells) {
    if (absl::Status read = ReadCell(cells_.emplace_back()); !read.ok())
      return read;
    if (rest_.empty() || rest_[0] == '\n') return absl::OkStatus();
    if (rest_[0] != delimiter_)
      return Within(
          rest_,
          BadInput("expected the cell to end at its closing quote",
                   NotThis(rest_), "; a quote inside it is written twice"));
    rest_.remove_prefix(1);
  }
  return Within(rest_, BadInput("a row has more than the limit of ", kMostCells,
                                " cells"));
}

absl::Status CsvRows::ReadCell(CsvCell& cell) {
  SkipSpaces();
  const bool quoted = rest_.starts_with('"');
  std::size_t end = 0;
  while (quoted && end < rest_.size() && rest_[end] == '"') {
    end = rest_.find('"', end + 1);
    if (end == std::string_view::npos)
      return Within(rest_, BadInput("a quote is never closed"));
    ++end;
  }
  while (!quoted && end < rest_.size() && rest_[end] != delimiter_ &&
         rest_[end] != '\n')
    ++end;
  if (end > kMaxHeaderBytes)
    return Within(rest_, TooLong("cell", kMaxHeaderBytes));
  cell.source = rest_.substr(0, end);
  cell.content = Trim(quoted ? cell.source.substr(1, end - 2) : cell.source);
  if (quoted) absl::StrReplaceAll({{"\"\"", "\""}}, &cell.content);
  rest_.remove_prefix(end);
  SkipSpaces();
  return absl::OkStatus();
}

std::string CsvQuoted(std::string_view content) {
  if (content.find_first_of(",;\t\"\r\n") == std::string_view::npos)
    return std::string(content);
  return Concat("\"", absl::StrReplaceAll(ForAbseil(content), {{"\"", "\"\""}}),
                "\"");
}

}  // namespace plumbline::internal
