#include "plumbline/core/formats/edn.h"

#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

constexpr std::string_view kBlanks = " \t\r\n\f,";
constexpr std::string_view kTokenEnds = " \t\r\n\f,;\"()[]{}";

template <typename Number>
bool ParseAll(std::string_view text, Number& number) {
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  return error == std::errc() && stop == end;
}

// What no JSON number holds exactly (a ratio, a huge integer, the hexadecimal
// address in a printed Java object) stays text, and so stays distinct.
Value NumberToValue(std::string_view token) {
  if (token.starts_with('+')) token.remove_prefix(1);
  if (token.ends_with('N') || token.ends_with('M')) token.remove_suffix(1);
  if (std::int64_t integer = 0; ParseAll(token, integer)) return integer;
  if (std::uint64_t large = 0; ParseAll(token, large)) return large;
  const bool real = token.find_first_of(".eE") != std::string_view::npos;
  if (double number = 0; real && ParseAll(token, number)) return number;
  return token;
}

Value TokenToValue(std::string_view token) {
  if (token == "nil") return nullptr;
  if (token == "true" || token == "false") return token == "true";
  if (token[0] == ':' || token[0] == '\\') return token.substr(1);
  const bool has_sign =
      token.size() > 1 && (token[0] == '-' || token[0] == '+');
  if (absl::ascii_isdigit(token[has_sign ? 1 : 0])) return NumberToValue(token);
  return token;
}

}  // namespace

std::string_view EdnReader::Take(std::size_t count) {
  const std::string_view taken = rest_.substr(0, count);
  rest_.remove_prefix(taken.size());
  line_ +=
      static_cast<std::uint32_t>(std::count(taken.begin(), taken.end(), '\n'));
  return taken;
}

std::string_view EdnReader::TakeToken(std::size_t at_least) {
  return Take(rest_.find_first_of(kTokenEnds, at_least));
}

bool EdnReader::Consume(char expected) {
  if (!rest_.starts_with(expected)) return false;
  Take(1);
  return true;
}

absl::Status EdnReader::SkipBlanks() {
  while (true) {
    Take(rest_.find_first_not_of(kBlanks));
    if (rest_.starts_with(';')) {
      Take(rest_.find('\n'));
    } else if (rest_.starts_with("#_")) {
      Take(2);
      if (const auto dropped = Read(); !dropped.ok()) return dropped.status();
    } else {
      return absl::OkStatus();
    }
  }
}

absl::StatusOr<Value> EdnReader::Read() {
  if (depth_ == kMaxDepth) {
    return BadInput("values are nested more than ", kMaxDepth, " deep");
  }
  ++depth_;
  const absl::Status skipped = SkipBlanks();
  absl::StatusOr<Value> value = skipped.ok() ? ReadForm() : skipped;
  --depth_;
  return value;
}

absl::StatusOr<Value> EdnReader::ReadForm() {
  if (AtEnd()) return BadInput("the text ends where a value was expected");
  if (Consume('{')) return ReadMap();
  if (Consume('#')) return ReadAfterHash();
  const char first = rest_[0];
  if (first == '"') return ReadString();
  if (Consume('[') || Consume('(')) {
    absl::StatusOr<Value::Array> items = ReadItems(first == '[' ? ']' : ')');
    if (!items.ok()) return items.status();
    return Value(*std::move(items));
  }
  if (first == ']' || first == ')' || first == '}') {
    return BadInput("expected a value, not ", Quoted(rest_.substr(0, 1)));
  }
  return TokenToValue(TakeToken(first == '\\' ? 2 : 1));
}

absl::StatusOr<Value> EdnReader::ReadAfterHash() {
  if (Consume('#')) return Value(TakeToken(0));  // ##Inf, ##NaN
  if (!Consume('{')) {
    TakeToken(0);
    return Read();
  }
  absl::StatusOr<Value::Array> items = ReadItems('}');
  if (!items.ok()) return items.status();
  std::sort(items->begin(), items->end(), [](const Value& a, const Value& b) {
    return a.ToJson() < b.ToJson();
  });
  return Value(*std::move(items));
}

absl::StatusOr<Value::Array> EdnReader::ReadItems(char closer) {
  const std::uint32_t opened = line_;
  Value::Array items;
  while (true) {
    if (absl::Status skipped = SkipBlanks(); !skipped.ok()) return skipped;
    if (Consume(closer)) return items;
    if (AtEnd()) {
      return BadInput("the text ends before the '", std::string(1, closer),
                      "' for the bracket on line ", opened);
    }
    absl::StatusOr<Value> item = Read();
    if (!item.ok()) return item.status();
    items.push_back(*std::move(item));
  }
}

absl::StatusOr<Value> EdnReader::ReadMap() {
  absl::StatusOr<Value::Array> items = ReadItems('}');
  if (!items.ok()) return items.status();
  if (items->size() % 2 != 0) return BadInput("a map has a key with no value");
  Value::Object members;
  for (std::size_t i = 0; i < items->size(); i += 2) {
    const Value& key = (*items)[i];
    const auto text = key.AsString();
    const std::string name = text ? std::string(*text) : key.ToJson();
    if (!members.try_emplace(name, std::move((*items)[i + 1])).second) {
      return BadInput("the key ", Quoted(name), " stands twice");
    }
  }
  return Value(std::move(members));
}

absl::StatusOr<Value> EdnReader::ReadString() {
  std::size_t end = 1;
  while (end < rest_.size() && rest_[end] != '"') {
    end += rest_[end] == '\\' ? 2 : 1;
  }
  if (end >= rest_.size()) return BadInput("a string is never closed");
  // The escapes are JSON's, but control characters may stand as they are.
  std::string json;
  for (const char c : Take(end + 1)) {
    if (static_cast<unsigned char>(c) < 0x20) {
      absl::StrAppend(&json, "\\u", absl::Hex(c, absl::kZeroPad4));
    } else {
      json += c;
    }
  }
  absl::StatusOr<Value> text = ParseJson(json);
  if (!text.ok()) return BadInput("a string has a bad escape or is not UTF-8");
  return text;
}

}  // namespace plumbline::internal
