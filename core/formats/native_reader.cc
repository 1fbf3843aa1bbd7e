#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/json_dom.h"
#include "plumbline/core/formats/native.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

using simdjson::dom::element;

static_assert(PaddedText::kPadding >= simdjson::SIMDJSON_PADDING);

enum Field : std::uint8_t {
  kProcess,
  kOp,
  kArgs,
  kCall,
  kReturn,
  kResult,
  kVersion,  // Of a header; no operation may have it.
  kFieldCount
};

constexpr std::array<std::string_view, kFieldCount> kFieldNames = {
    "process", "op", "args", "call", "return", "result", "plumbline"};

// The known fields of one line.
class Fields {
 public:
  absl::Status Collect(simdjson::dom::object object) {
    for (const auto [key, value] : object) {
      const std::size_t field = Find(key);
      if (field == kFieldCount) continue;
      if (present_[field]) return BadInput(Quoted(key), " stands twice");
      present_[field] = true;
      values_[field] = value;
    }
    return absl::OkStatus();
  }

  // A null counts as absent.
  bool Has(Field field) const {
    return present_[field] && !values_[field].is_null();
  }

  element operator[](Field field) const { return values_[field]; }

  template <typename T>
  bool Get(Field field, T& out) const {
    return present_[field] && values_[field].get(out) == simdjson::SUCCESS;
  }

  absl::Status Expected(Field field, std::string_view what) const {
    const std::string name = Quoted(kFieldNames[field]);
    if (!present_[field]) return BadInput(name, " is missing");
    return BadInput(name, " must be ", what, ", not ",
                    Abridged(Printable(simdjson::minify(values_[field]))));
  }

 private:
  static std::size_t Find(std::string_view key) {
    std::size_t field = 0;
#pragma GCC unroll 8
    for (; field < kFieldCount; ++field) {
      if (key == kFieldNames[field]) break;
    }
    return field;
  }

  std::array<bool, kFieldCount> present_{};
  std::array<element, kFieldCount> values_;
};

absl::Status ReadHeader(std::string_view line, History& history) {
  const absl::StatusOr<Value> parsed = ParseJson(line);
  if (!parsed.ok()) return parsed.status();
  const Value::Object* header = parsed->AsObject();
  if (header == nullptr || !header->contains("plumbline")) {
    return BadInput(
        R"(expected a header like {"plumbline":1,"model":"tas"} first)");
  }
  if (const Value& version = header->at("plumbline");
      version != kNativeVersion) {
    return BadInput("format version ", Abridged(version.ToJson()),
                    " is not known to this release, which reads version ",
                    kNativeVersion);
  }
  if (header->contains("op") && header->contains("call")) {
    return BadInput("the header must have a line to itself");
  }
  history.header() = *header;
  history.header().erase("plumbline");
  return absl::OkStatus();
}

// An upper bound on the operations in `text`.
std::size_t CountOperations(std::string_view text) {
  std::size_t count = 0;
  for (Lines lines(text); lines.Next();) ++count;
  constexpr std::string_view kShortest = R"({"process":0,"op":"","call":0})";
  return std::min(count, text.size() / kShortest.size());
}

class Reader {
 public:
  Reader(Source& source, bool unsigned_stamps)
      : source_(source), unsigned_stamps_(unsigned_stamps) {}

  absl::StatusOr<History> Read() {
    if (unsigned_stamps_) history_.MarkStampsShifted();
    history_.Reserve(CountOperations(source_.text()));
    Lines lines(source_.text());
    lines.Next();
    absl::Status status = ReadHeader(lines.line(), history_);
    while (status.ok() && lines.Next()) {
      status = ReadOperation(lines.line(), lines.number());
    }
    if (!status.ok()) return AtLine(lines.number(), status);
    return std::move(history_);
  }

  bool met_unsigned_stamp() const { return met_unsigned_stamp_; }

 private:
  absl::Status ReadOperation(std::string_view text, std::uint32_t line) {
    element root;
    if (const auto error =
            parser_.parse(text.data(), text.size(), /*realloc_if_needed=*/false)
                .get(root)) {
      return JsonError(error);
    }
    simdjson::dom::object object;
    if (root.get(object) != simdjson::SUCCESS) {
      return BadInput("expected an operation, as a JSON object");
    }
    Fields fields;
    if (absl::Status status = fields.Collect(object); !status.ok()) {
      return status;
    }
    return AddOperation(fields, line);
  }

  absl::Status AddOperation(const Fields& fields, std::uint32_t line) {
    if (fields.Has(kVersion) && !fields.Has(kOp)) {
      return BadInput("a second header; a file holds one history");
    }
    std::int64_t process = 0;
    std::string_view name;
    Stamp call = 0;
    if (!fields.Get(kProcess, process)) {
      return fields.Expected(kProcess, "a signed 64-bit integer");
    }
    if (!fields.Get(kOp, name)) return fields.Expected(kOp, "a string");
    if (!GetStamp(fields, kCall, call)) return BadStamp(fields, kCall);
    if (absl::Status status = ReadArgs(fields); !status.ok()) return status;

    Operation& op = history_.Add(process, name, args_, call);
    op.line = line;
    if (!fields.Has(kReturn)) {
      if (fields.Has(kResult)) {
        source_.WarnOnce(line, R"(a call with no "return" is pending, so its )"
                               R"("result" is ignored)");
      }
      return absl::OkStatus();
    }
    Stamp ret = 0;
    if (!GetStamp(fields, kReturn, ret)) return BadStamp(fields, kReturn);
    op.Complete(ret);
    if (!fields.Has(kResult)) return absl::OkStatus();
    return ToValue(fields[kResult], op.result);
  }

  absl::Status ReadArgs(const Fields& fields) {
    args_.clear();
    if (!fields.Has(kArgs)) return absl::OkStatus();
    simdjson::dom::array array;
    if (!fields.Get(kArgs, array)) return fields.Expected(kArgs, "an array");
    for (const element arg : array) {
      absl::Status status = ToValue(arg, args_.emplace_back());
      if (!status.ok()) return status;
    }
    return absl::OkStatus();
  }

  bool GetStamp(const Fields& fields, Field field, Stamp& stamp) {
    if (!unsigned_stamps_ && fields.Get(field, stamp)) return true;
    std::uint64_t large = 0;
    if (!fields.Get(field, large)) return false;
    met_unsigned_stamp_ = true;
    stamp = static_cast<Stamp>(large - (std::uint64_t{1} << 63));
    return unsigned_stamps_;
  }

  absl::Status BadStamp(const Fields& fields, Field field) const {
    return fields.Expected(
        field, unsigned_stamps_ ? "an unsigned integer, since the file has "
                                  "stamps of 2^63 or more"
                                : "a 64-bit integer");
  }

  Source& source_;
  const bool unsigned_stamps_;
  bool met_unsigned_stamp_ = false;
  simdjson::dom::parser parser_;
  std::vector<Value> args_;
  History history_;
};

}  // namespace

// An operation counts too, so that a missing header is reported as such.
bool LooksLikeNative(std::string_view text) {
  Lines lines(text);
  lines.Next();
  const std::string_view first = TrimFront(lines.line());
  const auto has = [first](std::string_view key) {
    return first.find(key) != std::string_view::npos;
  };
  return first.starts_with('{') &&
         TrimFront(first.substr(1)).starts_with('"') &&
         (has("\"plumbline\"") || (has("\"op\"") && has("\"call\"")));
}

absl::StatusOr<History> ReadNative(Source& source) {
  {
    Reader reader(source, /*unsigned_stamps=*/false);
    absl::StatusOr<History> history = reader.Read();
    if (!reader.met_unsigned_stamp()) return history;
  }
  return Reader(source, /*unsigned_stamps=*/true).Read();
}

}  // namespace plumbline::internal
