#include "plumbline/core/formats/native/native_block.h"

#include <array>
#include <utility>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json_dom.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/padded_text.h"
#include "plumbline/core/formats/stray_names.h"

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
  explicit Fields(std::string_view line) : line_(line) {}

  absl::Status Collect(simdjson::dom::object object) {
    for (const auto [key, value] : object) {
      const std::size_t field = Find(key);
      has_unknown_ |= field == kFieldCount;
      if (field == kFieldCount) continue;
      if (present_[field])
        return AtWord(line_, key, BadInput(Quoted(key), " stands twice"));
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
    return AtWord(
        line_, name,
        BadInput(name, " must be ", what, ", not ",
                 Abridged(Printable(simdjson::minify(values_[field])))));
  }

  // Of anything that is passed over though it looks as if it mattered.
  std::string Warning(simdjson::dom::object object) const {
    if (!Has(kReturn) && Has(kResult)) return kIgnoredResult;
    if (!has_unknown_) return "";
    for (const auto [key, value] : object) {
      if (Find(key) != kFieldCount) continue;
      std::string doubt = DoubtAboutField(key, [this](std::string_view known) {
        return present_[Find(known)];
      });
      if (!doubt.empty()) return doubt;
    }
    return "";
  }

  bool MayWarn() const { return has_unknown_ || !Has(kReturn); }

 private:
  static std::size_t Find(std::string_view key) {
    std::size_t field = 0;
#pragma GCC unroll 8
    for (; field < kFieldCount; ++field) {
      if (key == kFieldNames[field]) break;
    }
    return field;
  }

  std::string_view line_;
  bool has_unknown_ = false;
  std::array<bool, kFieldCount> present_{};
  std::array<element, kFieldCount> values_;
};

class BlockParser {
 public:
  explicit BlockParser(bool unsigned_stamps)
      : unsigned_stamps_(unsigned_stamps) {}

  Block Parse(std::string_view text) && {
    constexpr std::size_t kUsualLineBytes = 64;
    block_.operations.Reserve(text.size() / kUsualLineBytes);
    Lines lines(text);
    while (block_.error.ok() && lines.Next()) {
      block_.error = ReadOperation(lines.line(), lines.number());
    }
    block_.error = Within(lines.line(), block_.error);
    block_.lines = lines.number();
    return std::move(block_);
  }

 private:
  absl::Status ReadOperation(std::string_view text, std::uint32_t line) {
    element root;
    if (const auto error =
            parser_.parse(text.data(), text.size(), /*realloc_if_needed=*/false)
                .get(root)) {
      return JsonError(text, error);
    }
    simdjson::dom::object object;
    if (root.get(object) != simdjson::SUCCESS) {
      return BadInput("expected an operation, as a JSON object");
    }
    Fields fields(text);
    if (absl::Status status = fields.Collect(object); !status.ok()) {
      return status;
    }
    if (fields.MayWarn() && block_.line_of_warning == 0) {
      block_.warning = fields.Warning(object);
      if (!block_.warning.empty()) block_.line_of_warning = line;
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

    Operation& op = block_.operations.Add(process, name, args_, call);
    op.line = line;
    if (!fields.Has(kReturn)) return absl::OkStatus();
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
    stamp = static_cast<Stamp>(large - (std::uint64_t{1} << 63));
    return unsigned_stamps_;
  }

  absl::Status BadStamp(const Fields& fields, Field field) const {
    if (std::uint64_t large = 0; fields.Get(field, large)) {
      return absl::OutOfRangeError("a stamp is 2^63 or more");
    }
    return fields.Expected(
        field, unsigned_stamps_ ? "an unsigned integer, since the file has "
                                  "stamps of 2^63 or more"
                                : "a 64-bit integer");
  }

  const bool unsigned_stamps_;
  simdjson::dom::parser parser_;
  std::vector<Value> args_;
  Block block_;
};

}  // namespace

Block ParseNativeBlock(std::string_view text, bool unsigned_stamps) {
  return BlockParser(unsigned_stamps).Parse(text);
}

}  // namespace plumbline::internal
