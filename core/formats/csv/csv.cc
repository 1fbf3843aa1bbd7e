#include "plumbline/core/formats/csv/csv.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "plumbline/core/formats/csv/csv_rows.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/records/records.h"

namespace plumbline::internal {
namespace {

// The column that may hold a native header.
bool HoldsHeader(std::string_view name) {
  return absl::EqualsIgnoreCase(ForAbseil(name), "plumbline");
}

bool NamesColumns(const std::vector<CsvCell>& cells,
                  const ReadOptions& options) {
  return cells.size() >= 2 &&
         std::ranges::count_if(cells, [&](const CsvCell& cell) {
           const FieldMeaning meaning = MeaningOf(cell.content, options);
           return meaning.role != Role::kNone &&
                  meaning.rank != FieldMeaning::Rank::kDoubtful;
         }) >= 2;
}

// The rows, standing on the first that names two columns. A title may be above.
std::optional<CsvRows> FindHeaderRow(std::string_view text,
                                     const ReadOptions& options) {
  constexpr int kMostLinesAbove = 10;
  constexpr std::size_t kLongest = 1 << 16;
  Lines lines(text);
  for (int above = 0; above <= kMostLinesAbove && lines.Next(); ++above) {
    if (lines.line().size() > kLongest) break;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      CsvRows line(lines.line(), delimiter, 0);
      if (!line.Next().value_or(false) || !NamesColumns(line.cells(), options))
        continue;
      CsvRows rows(text.substr(lines.line().data() - text.data()), delimiter,
                   lines.number());
      if (rows.Next().value_or(false)) return rows;
    }
  }
  return std::nullopt;
}

// JSON, or else a word. What may be a number in some locale is neither.
absl::StatusOr<Value> ValueOfCell(std::string_view content) {
  const std::string lower = absl::AsciiStrToLower(ForAbseil(content));
  if (lower.empty() || lower == "null" || lower == "none" || lower == "nil")
    return Value();
  if (lower == "true" || lower == "false") return Value(lower == "true");
  if (StartsWithSpreadsheetError(Concat(content, ",")))
    return BadInput("expected a value, not the spreadsheet's ",
                    Quoted(content));
  // Python's tuples of no item and of one number.
  if (content == "()") return Value(Value::Array());
  if (content.starts_with('(') && content.ends_with(",)"))
    return ParseJson(Concat("[", content.substr(1, content.size() - 3), "]"))
        .value_or(content);
  const bool numeric =
      content.find_first_not_of("0123456789+-.,' Ee") == std::string::npos &&
      !absl::ascii_isalpha(content[0]) &&
      std::ranges::any_of(content, absl::ascii_isdigit);
  if (!numeric && content[0] != '[' && content[0] != '{' && content[0] != '"')
    return Value(content);
  if (absl::Status whole = CheckIsNotRounded(content); numeric && !whole.ok())
    return whole;
  absl::StatusOr<Value> value = ParseJson(content);
  if (value.ok()) return value;
  return numeric
             ? BadInput("expected a plain number, or a list in brackets, not ",
                        Quoted(content))
             : absl::Status(value.status().code(), value.status().message());
}

// Whether it has the header row's width, and two stamps.
bool LooksLikeARow(std::string_view line, char delimiter, std::size_t width) {
  CsvRows row(line, delimiter, 0);
  return row.Next().value_or(false) && row.cells().size() == width &&
         std::ranges::count_if(row.cells(), [](const CsvCell& cell) {
           return ParseMoment(cell.content).has_value();
         }) >= 2;
}

class CsvReader {
 public:
  CsvReader(CsvRows rows, Source& source)
      : rows_(std::move(rows)),
        columns_(rows_.cells()),
        source_(source),
        records_(source, ValueOfCell, rows_.delimiter()) {}

  absl::StatusOr<History> Read() && {
    absl::Status status = records_.CheckColumns(FieldsOfRow());
    for (bool has_rows = false; status.ok(); has_rows = true) {
      const absl::StatusOr<bool> more = rows_.Next();
      if (!more.ok()) return more.status();
      if (rows_.skipped_row() != 0)
        source_.WarnOnce(rows_.skipped_row(),
                         "a row that begins with # is ignored, as a comment");
      if (!*more && !has_rows && rows_.skipped_row() != 0)
        return Within(rows_.source(),
                      BadInput("every row begins with #, as a comment does; a "
                               "name that begins so needs quotes"));
      if (!*more) return std::move(*this).Finish();
      status = AddRow();
    }
    return Within(rows_.source(), status);
  }

 private:
  // Where rows begin with names, #1 may be one too.
  absl::StatusOr<History> Finish() && {
    const bool in_doubt =
        starts_with_names_ && rows_.skipped_row() != 0 &&
        MeaningOf(columns_[0].content, source_.options()).role ==
            Role::kProcess;
    for (Lines lines(source_.text()); in_doubt && lines.Next();) {
      const std::string_view line = TrimFront(lines.line());
      if (line.size() > 1 && line[0] == '#' && absl::ascii_isdigit(line[1]) &&
          LooksLikeARow(line.substr(1), rows_.delimiter(), columns_.size()))
        return Within(line,
                      BadInput("the row may be a comment or an operation; put "
                               "a space after the #, or the name in quotes"));
    }
    return std::move(records_).Finish();
  }

  std::vector<RecordField> FieldsOfRow() const {
    std::vector<RecordField> fields;
    fields.reserve(columns_.size());
    for (std::size_t place = 0; place < columns_.size(); ++place) {
      const CsvCell& cell = rows_.cells()[place];
      if (!HoldsHeader(columns_[place].content))
        fields.push_back({columns_[place].content, cell.content, cell.source});
    }
    return fields;
  }

  absl::Status ReadHeader(const CsvCell& cell) {
    if (std::exchange(has_header_, true))
      return BadInput("a second header; a file holds one history");
    const absl::Status read = ReadNativeHeader(cell.content, records_.header());
    return Within(cell.source, {read.code(), read.message()});
  }

  absl::Status AddRow() {
    const std::vector<CsvCell>& cells = rows_.cells();
    if (cells.size() != columns_.size()) {
      return BadInput("expected ", Counted(columns_.size(), "cell"),
                      ", as in the header row, not ", cells.size(),
                      cells.size() > columns_.size()
                          ? "; a cell with the delimiter in it needs quotes"
                          : "");
    }
    starts_with_names_ |=
        std::ranges::any_of(cells[0].content, absl::ascii_isalpha);
    bool has_operation = false;
    for (std::size_t place = 0; place < cells.size(); ++place) {
      if (cells[place].content.empty()) continue;
      if (!HoldsHeader(columns_[place].content)) {
        has_operation = true;
      } else if (absl::Status read = ReadHeader(cells[place]); !read.ok()) {
        return read;
      }
    }
    return has_operation ? records_.Add(FieldsOfRow(), rows_.line())
                         : absl::OkStatus();
  }

  CsvRows rows_;
  const std::vector<CsvCell> columns_;
  Source& source_;
  RecordReader records_;
  bool has_header_ = false;
  bool starts_with_names_ = false;
};

// A string goes bare only if it is a plain word, and reads back as itself.
std::string CellOf(const Value& value) {
  std::string word(value.AsString().value_or(""));
  const auto plain = [](char letter) {
    return letter == '_' || absl::ascii_isalnum(letter);
  };
  if (!word.empty() && absl::ascii_isalpha(word[0]) &&
      std::ranges::all_of(word, plain) &&
      ValueOfCell(word).value_or(Value()) == value) {
    return word;
  }
  return value.is_null() ? "" : CsvQuoted(value.ToJson());
}

}  // namespace

bool LooksLikeCsv(std::string_view text, const ReadOptions& options) {
  return FindHeaderRow(text, options).has_value();
}

absl::StatusOr<History> ReadCsv(Source& source) {
  const std::optional<CsvRows> rows =
      FindHeaderRow(source.text(), source.options());
  if (!rows.has_value())
    return Within(
        source.text(),
        BadInput(
            "expected a header row like process,op,args,call,return,result"));
  for (Lines above({source.text().data(), rows->source().data()});
       above.Next();) {
    if (LooksLikeARow(above.line(), rows->delimiter(), rows->cells().size()))
      return Within(
          above.line(),
          BadInput("an operation seems to stand above the header row"));
    if (!above.line().starts_with('#') && !above.line().starts_with("sep="))
      source.WarnOnce(above.number(),
                      "what stands above the header row is ignored");
  }
  return CsvReader(*rows, source).Read();
}

absl::StatusOr<std::string> WriteCsv(const History& history) {
  std::string header;
  AppendNativeHeader(history.header(), header);
  header = CsvQuoted(header + "}");
  std::string out = "process,op,args,call,return,result,plumbline\n";
  for (const Operation& op : history) {
    const std::span<const Value> args = history.args(op);
    out += Concat(
        op.process, ",", CellOf(history.name(op)), ",",
        args.empty() ? "" : CellOf(Value::Array(args.begin(), args.end())), ",",
        history.Original(op.call).ToJson(), ",",
        op.pending ? "" : history.Original(op.ret).ToJson(), ",",
        CellOf(op.result), ",", std::exchange(header, ""), "\n");
  }
  return header.empty() ? out : Concat(out, ",,,,,,", header, "\n");
}

}  // namespace plumbline::internal
