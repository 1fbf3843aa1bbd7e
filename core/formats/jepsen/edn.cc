#include "plumbline/core/formats/jepsen/edn.h"

#include <algorithm>
#include <charconv>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/source.h"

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
  if (depth_ == 0) left_at_start_ = rest_.size();
  if (depth_ == kMaxNesting) return Within(rest_, TooDeep());
  if (left_at_start_ - rest_.size() > kMaxLineBytes)
    return Within(rest_, TooLong("event"));
  ++depth_;
  const absl::Status skipped = SkipBlanks();
  absl::StatusOr<Value> value = skipped.ok() ? ReadForm() : skipped;
  if (--depth_ > 0 || value.ok()) return value;
  return Within({rest_.data() + rest_.size() - left_at_start_, left_at_start_},
                value.status());
}

absl::StatusOr<Value> EdnReader::ReadForm() {
  if (AtEnd())
    return Within(rest_, BadInput("the text ends where a value was expected"));
  if (Consume('^')) {  // Metadata, and then the value that it is about.
    const absl::StatusOr<Value> metadata = Read();
    return metadata.ok() ? Read() : metadata;
  }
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
    return Within(
        rest_, BadInput("expected a value, not ", Quoted(rest_.substr(0, 1))));
  }
  return TokenToValue(TakeToken(first == '\\' ? 2 : 1));
}

absl::StatusOr<Value> EdnReader::ReadAfterHash() {
  if (Consume('#')) return Value(TakeToken(0));  // ##Inf, ##NaN
  if (Consume('\'')) return Read();              // A variable.
  if (rest_.starts_with('"')) {                  // A regular expression.
    const absl::StatusOr<std::string_view> pattern = TakeQuoted();
    if (!pattern.ok()) return pattern.status();
    return Value(*pattern);
  }
  if (!Consume('{')) {
    TakeToken(0);
    return Read();
  }
  absl::StatusOr<Value::Array> items = ReadItems('}');
  if (!items.ok()) return items.status();
  std::ranges::sort(*items, IsLess);
  return Value(*std::move(items));
}

absl::StatusOr<bool> EdnReader::HasMore(char closer, std::uint32_t opened) {
  if (absl::Status skipped = SkipBlanks(); !skipped.ok()) return skipped;
  if (!AtEnd()) return !Consume(closer);
  return BadInput("the text ends before the '", std::string(1, closer),
                  "' for the bracket on line ", opened);
}

absl::StatusOr<Value::Array> EdnReader::ReadItems(char closer) {
  const std::uint32_t opened = line_;
  Value::Array items;
  while (true) {
    const absl::StatusOr<bool> more = HasMore(closer, opened);
    if (!more.ok()) return more.status();
    if (!*more) return items;
    absl::StatusOr<Value> item = Read();
    if (!item.ok()) return item.status();
    items.push_back(*std::move(item));
  }
}

// Keys such as 1 and "1" would become one name. The later is then named as it
// is written. So is a key with keys in it, whose escapes would pile up.
absl::StatusOr<Value> EdnReader::ReadMap() {
  const std::uint32_t opened = line_;
  Value::Object members;
  absl::flat_hash_set<std::string_view> written;
  while (true) {
    const absl::StatusOr<bool> more = HasMore('}', opened);
    if (!more.ok()) return more.status();
    if (!*more) return Value(std::move(members));
    const char* const start = rest_.data();
    const absl::StatusOr<Value> key = Read();
    if (!key.ok()) return key.status();
    const std::string_view text(start, rest_.data());
    if (absl::Status skipped = SkipBlanks(); !skipped.ok()) return skipped;
    if (rest_.starts_with('}'))
      return Within(text, BadInput("a map has a key with no value"));
    if (!written.insert(text).second)
      return Within(text, BadInput("the key ", Quoted(text), " stands twice"));
    std::string name(key->AsString().value_or(text));
    if (!key->AsString() && text.find('{') == std::string_view::npos)
      name = key->ToJson();
    if (members.contains(name)) name = Concat("#edn ", text);
    absl::StatusOr<Value> member = Read();
    if (!member.ok()) return member.status();
    members[name] = *std::move(member);
  }
}

absl::StatusOr<std::string_view> EdnReader::TakeQuoted() {
  const std::size_t length = QuotedLength(rest_);
  const std::string_view quoted = Take(length);
  if (length > quoted.size())
    return Within(quoted, BadInput("a string is never closed"));
  if (length > kMaxLineBytes) return Within(quoted, TooLong("event"));
  return quoted;
}

absl::StatusOr<Value> EdnReader::ReadString() {
  const absl::StatusOr<std::string_view> quoted = TakeQuoted();
  if (!quoted.ok()) return quoted.status();
  // The escapes are JSON's, but control characters may stand as they are.
  std::string json;
  for (const char c : *quoted) {
    if (static_cast<unsigned char>(c) < 0x20) {
      absl::StrAppend(&json, "\\u", absl::Hex(c, absl::kZeroPad4));
    } else {
      json += c;
    }
  }
  absl::StatusOr<Value> text = ParseJson(json);
  if (!text.ok())
    return Within(*quoted,
                  BadInput("a string has a bad escape or is not UTF-8"));
  return text;
}

}  // namespace plumbline::internal
