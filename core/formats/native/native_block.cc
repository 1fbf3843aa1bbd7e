#include "plumbline/core/formats/native/native_block.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json_dom.h"
#include "plumbline/core/formats/json_scanner.h"
#include "plumbline/core/formats/padded_text.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/records/moments.h"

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
  kFieldCount
};

constexpr std::array<std::string_view, kFieldCount> kFieldNames = {
    "process", "op", "args", "call", "return", "result"};

// The known fields of one line.
class Fields {
 public:
  // False if one stands twice.
  bool Collect(simdjson::dom::object object) {
    for (const auto [key, value] : object) {
      const std::size_t field = Find(key);
      has_unknown_ |= field == kFieldCount;
      if (field == kFieldCount) continue;
      if (present_[field]) return false;
      present_[field] = true;
      values_[field] = value;
    }
    return true;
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

  bool has_unknown() const { return has_unknown_; }
  bool IsComplete() const { return Has(kReturn) && present_[kResult]; }

  static std::size_t Find(std::string_view key) {
    std::size_t field = 0;
#pragma GCC unroll 8
    for (; field < kFieldCount; ++field) {
      if (key == kFieldNames[field]) break;
    }
    return field;
  }

 private:
  bool has_unknown_ = false;
  std::array<bool, kFieldCount> present_{};
  std::array<element, kFieldCount> values_;
};

class BlockParser {
 public:
  explicit BlockParser(bool exact_stamps) : exact_stamps_(exact_stamps) {}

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
  static absl::Status NotPlain() {
    return absl::FailedPreconditionError("the line is not plain");
  }

  absl::Status ReadOperation(std::string_view text, std::uint32_t line) {
    element root;
    if (const auto error =
            parser_.parse(text.data(), text.size(), /*realloc_if_needed=*/false)
                .get(root)) {
      // A long file that was cut off should not be read again.
      const bool is_cut = Trim(text).size() > 1 &&
                          TrimFront(text).starts_with('{') &&
                          !JsonScanner(text).TakeValue().has_value();
      return is_cut ? JsonError(text, error) : NotPlain();
    }
    simdjson::dom::object object;
    Fields fields;
    if (root.get(object) != simdjson::SUCCESS || !fields.Collect(object) ||
        (fields.has_unknown() && !AreHarmless(object, fields)))
      return NotPlain();
    return AddOperation(fields, line);
  }

  // Of the unknown fields.
  bool AreHarmless(simdjson::dom::object object, const Fields& fields) {
    for (const auto [key, value] : object) {
      if (Fields::Find(key) != kFieldCount || key == "line") continue;
      if (!fields.IsComplete()) return false;
      if (std::ranges::count(harmless_, key) > 0) continue;
      const FieldMeaning meaning = MeaningOf(key, {});
      if (meaning.role != Role::kNone || meaning.nearly != Role::kNone ||
          meaning.tells_outcome || harmless_.size() == kMostHarmless)
        return false;
      harmless_.emplace_back(key);
    }
    return true;
  }

  absl::Status AddOperation(const Fields& fields, std::uint32_t line) {
    std::int64_t process = 0;
    std::string_view name;
    Stamp call = 0;
    if (!fields.Get(kProcess, process) || !fields.Get(kOp, name) ||
        !fields.Get(kCall, call))
      return NotPlain();
    if (absl::Status status = ReadArgs(fields); !status.ok()) return status;

    Operation& op = block_.operations.Add(process, name, args_, call);
    op.line = line;
    if (!fields.Has(kReturn))
      return fields.Has(kResult) ? NotPlain() : absl::OkStatus();
    Stamp ret = 0;
    if (!fields.Get(kReturn, ret) ||
        ((ret < call || MayBeEndOfTime(ret)) && !exact_stamps_))
      return NotPlain();
    op.Complete(ret);
    if (!fields.Has(kResult)) return absl::OkStatus();
    return ToValue(fields[kResult], op.result);
  }

  absl::Status ReadArgs(const Fields& fields) {
    args_.clear();
    if (!fields.Has(kArgs)) return absl::OkStatus();
    simdjson::dom::array array;
    if (!fields.Get(kArgs, array)) return NotPlain();
    for (const element arg : array) {
      absl::Status status = ToValue(arg, args_.emplace_back());
      if (!status.ok()) return status;
    }
    return absl::OkStatus();
  }

  static constexpr std::size_t kMostHarmless = 64;

  const bool exact_stamps_;
  simdjson::dom::parser parser_;
  std::vector<Value> args_;
  std::vector<std::string> harmless_;
  Block block_;
};

}  // namespace

Block ParseNativeBlock(std::string_view text, bool exact_stamps) {
  return BlockParser(exact_stamps).Parse(text);
}

}  // namespace plumbline::internal
