#include "plumbline/core/formats/csv/csv.h"

#include <algorithm>
#include <array>
#include <optional>

#include "absl/strings/ascii.h"
#include "plumbline/core/formats/csv/csv_rows.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/stray_names.h"

namespace plumbline::internal {
namespace {

enum class Column : std::uint8_t {
  kProcess,
  kOp,
  kArgs,
  kCall,
  kReturn,
  kResult,
  kHeader,
  kUnknown
};

constexpr std::array<std::array<std::string_view, 3>, 7> kColumnNames = {
    {{"process", "thread"},
     {"op", "operation", "method"},
     {"args", "arg", "argument"},
     {"call", "start"},
     {"return", "end"},
     {"result"},
     {"plumbline"}}};

Column ColumnNamed(const std::string& name) {
  const std::string lower = absl::AsciiStrToLower(name);
  const auto* names = std::ranges::find_if(kColumnNames, [&](const auto& each) {
    return !lower.empty() && std::ranges::count(each, lower) > 0;
  });
  return static_cast<Column>(names - kColumnNames.begin());
}

// The rows, standing on the first that names two columns. A title may be above.
std::optional<CsvRows> FindHeaderRow(std::string_view text) {
  constexpr int kMostLinesAbove = 10;
  constexpr std::size_t kLongest = 1 << 16;
  Lines lines(text);
  for (int above = 0; above <= kMostLinesAbove && lines.Next(); ++above) {
    if (lines.line().size() > kLongest) break;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      CsvRows line(lines.line(), delimiter, 0);
      if (!line.Next().value_or(false) ||
          std::ranges::count_if(line.cells(), [](const CsvCell& cell) {
            return ColumnNamed(cell.content) != Column::kUnknown;
          }) < 2) {
        continue;
      }
      CsvRows rows(text.substr(lines.line().data() - text.data()), delimiter,
                   lines.number());
      if (rows.Next().value_or(false)) return rows;
    }
  }
  return std::nullopt;
}

// JSON, or else a word. What may be a number in some locale is neither.
absl::StatusOr<Value> ValueOfCell(const std::string& content) {
  const std::string lower = absl::AsciiStrToLower(content);
  if (lower.empty() || lower == "null" || lower == "none" || lower == "nil")
    return Value();
  if (lower == "true" || lower == "false") return Value(lower == "true");
  if (StartsWithSpreadsheetError(content))
    return BadInput("expected a value, not the spreadsheet's ",
                    Quoted(content));
  const bool numeric =
      content.find_first_not_of("0123456789+-.,' Ee") == std::string::npos &&
      !absl::ascii_isalpha(content[0]) &&
      std::ranges::any_of(content, absl::ascii_isdigit);
  if (!numeric && content[0] != '[' && content[0] != '{' && content[0] != '"')
    return Value(content);
  if (numeric && content.find("E+") != std::string::npos)
    return BadInput("a spreadsheet seems to have rounded ", Quoted(content),
                    "; expected all its digits");
  absl::StatusOr<Value> value = ParseJson(content);
  if (value.ok()) return value;
  return numeric
             ? BadInput("expected a plain number, or a list in brackets, not ",
                        Quoted(content))
             : absl::Status(value.status().code(), value.status().message());
}

class CsvReader {
 public:
  CsvReader(CsvRows rows, bool unsigned_stamps)
      : rows_(std::move(rows)), unsigned_stamps_(unsigned_stamps) {
    if (unsigned_stamps) history_.MarkStampsShifted();
  }

  absl::StatusOr<History> Read(Source& source) && {
    absl::Status status = FindColumns();
    if (status.ok()) WarnOfStrayColumns(source);
    while (status.ok()) {
      const absl::StatusOr<bool> more = rows_.Next();
      if (!more.ok()) return more.status();
      if (rows_.skipped_row() != 0)
        source.WarnOnce(rows_.skipped_row(),
                        "a row that begins with # is ignored, as a comment");
      if (!*more) return std::move(history_);
      status = AddRow(source);
    }
    return Within(rows_.source(), status);
  }

 private:
  std::optional<std::size_t>& PlaceOf(Column column) {
    return places_[static_cast<std::size_t>(column)];
  }

  static std::string NameOf(Column column) {
    return Quoted(kColumnNames[static_cast<std::size_t>(column)][0]);
  }

  const CsvCell& Cell(Column column) {
    static const CsvCell kAbsent;
    return PlaceOf(column) ? rows_.cells()[*PlaceOf(column)] : kAbsent;
  }

  absl::Status FindColumns() {
    width_ = rows_.cells().size();
    for (std::size_t place = 0; place < width_; ++place) {
      const CsvCell& cell = rows_.cells()[place];
      const Column column = ColumnNamed(cell.content);
      if (column != Column::kUnknown && PlaceOf(column))
        return Within(cell.source,
                      BadInput("two columns stand for ", NameOf(column)));
      if (!cell.content.empty()) PlaceOf(column) = place;
    }
    using enum Column;
    for (const Column column : {kProcess, kOp, kCall, kReturn, kResult}) {
      // With no other column, no results can be hiding.
      if (PlaceOf(column) || (column == kResult && !PlaceOf(kUnknown)))
        continue;
      return BadInput(
          "expected a column ", NameOf(column),
          "; the columns are process, op, args, call, return, result");
    }
    return absl::OkStatus();
  }

  void WarnOfStrayColumns(Source& source) {
    const auto has = [this](std::string_view known) {
      return PlaceOf(ColumnNamed(std::string(known))).has_value();
    };
    for (const CsvCell& cell : rows_.cells()) {
      if (ColumnNamed(cell.content) != Column::kUnknown) continue;
      // With no column of arguments, any other may hold them.
      const std::string doubt =
          has("args") || cell.content.empty()
              ? DoubtAboutField(cell.content, has)
              : Concat("the column ", Quoted(cell.content),
                       " is ignored, and none is named \"args\"");
      if (!doubt.empty()) source.WarnOnce(rows_.line(), doubt);
    }
  }

  absl::Status Get(Column column, Value& value) {
    absl::StatusOr<Value> read = ValueOfCell(Cell(column).content);
    if (!read.ok())
      return Within(Cell(column).source, At(NameOf(column), read.status()));
    value = *std::move(read);
    return absl::OkStatus();
  }

  absl::Status Expected(Column column, std::string_view what) {
    return Within(Cell(column).source,
                  BadInput(NameOf(column), " must be ", what, ", not ",
                           Quoted(Cell(column).content)));
  }

  // "12.0" will do, as far as a double is exact, but "12.000" may be 12000.
  absl::Status GetWhole(Column column, std::int64_t& whole) {
    Value value;
    if (absl::Status read = Get(column, value); !read.ok()) return read;
    std::string_view digits = Cell(column).content;
    const long double number = value.AsNumber().value_or(0);
    if (digits.ends_with(".0") && number < 0x1p53L && number > -0x1p53L)
      digits.remove_suffix(2);
    if (!value.AsNumber() ||
        digits.find_first_of(".eE") != std::string_view::npos)
      return Expected(column, "an integer");
    const bool stamp = column != Column::kProcess;
    if (stamp && !unsigned_stamps_ && !value.AsInt())
      return absl::OutOfRangeError("a stamp is 2^63 or more");
    const std::optional<std::int64_t> held =
        stamp ? history_.FromOriginal(value) : value.AsInt();
    if (!held.has_value())
      return Expected(
          column, stamp ? "unsigned, since the file has stamps of 2^63 or more"
                        : "below 2^63");
    whole = *held;
    return absl::OkStatus();
  }

  absl::Status AddRow(Source& source) {
    using enum Column;
    if (rows_.cells().size() != width_) {
      return BadInput("expected ", Counted(width_, "cell"),
                      ", as in the header row, not ", rows_.cells().size(),
                      rows_.cells().size() > width_
                          ? "; a cell with the delimiter in it needs quotes"
                          : "");
    }
    if (const CsvCell& header = Cell(kHeader); !header.content.empty()) {
      if (std::exchange(has_header_, true))
        return BadInput("a second header; a file holds one history");
      if (absl::Status read = ReadNativeHeader(header.content, history_);
          !read.ok())
        return Within(header.source, {read.code(), read.message()});
      if (Cell(kOp).content.empty() && Cell(kCall).content.empty())
        return absl::OkStatus();
    }
    std::int64_t process = 0;
    Stamp call = 0;
    Stamp ret = 0;
    Value name = Cell(kOp).content;
    Value args;
    Value result;
    const bool pending =
        ValueOfCell(Cell(kReturn).content).value_or(0).is_null();
    absl::Status status = GetWhole(kProcess, process);
    if (Cell(kOp).content.empty()) status.Update(Expected(kOp, "a name"));
    if (Cell(kOp).content.starts_with('"')) status.Update(Get(kOp, name));
    status.Update(Get(kArgs, args));
    status.Update(GetWhole(kCall, call));
    if (!pending) status.Update(GetWhole(kReturn, ret));
    status.Update(Get(kResult, result));
    if (!status.ok()) return status;
    if (args.AsArray() == nullptr)
      args = Cell(kArgs).content.empty() ? Value::Array() : Value::Array{args};
    Operation& op = history_.Add(process, name.AsString().value_or(""),
                                 *args.AsArray(), call);
    op.line = rows_.line();
    if (!pending) {
      op.Complete(ret, std::move(result));
    } else if (!result.is_null()) {
      source.WarnOnce(op.line, kIgnoredResult);
    }
    return absl::OkStatus();
  }

  CsvRows rows_;
  const bool unsigned_stamps_;
  std::array<std::optional<std::size_t>, kColumnNames.size() + 1> places_;
  std::size_t width_ = 0;
  bool has_header_ = false;
  History history_;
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

bool LooksLikeCsv(std::string_view text) {
  return FindHeaderRow(text).has_value();
}

absl::StatusOr<History> ReadCsv(Source& source) {
  const std::optional<CsvRows> rows = FindHeaderRow(source.text());
  if (!rows.has_value())
    return Within(
        source.text(),
        BadInput(
            "expected a header row like process,op,args,call,return,result"));
  for (Lines above({source.text().data(), rows->source().data()});
       above.Next();) {
    if (!above.line().starts_with('#') && !above.line().starts_with("sep="))
      source.WarnOnce(above.number(),
                      "what stands above the header row is ignored");
  }
  absl::StatusOr<History> history =
      CsvReader(*rows, /*unsigned_stamps=*/false).Read(source);
  if (!absl::IsOutOfRange(history.status())) return history;
  return CsvReader(*rows, /*unsigned_stamps=*/true).Read(source);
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
