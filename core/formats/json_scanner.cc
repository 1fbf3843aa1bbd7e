#include "plumbline/core/formats/json_scanner.h"

#include <algorithm>

#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/json_fault.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

// More than all of `text` if the value is never closed.
std::size_t ValueLength(std::string_view text) {
  if (text.starts_with('"')) return QuotedLength(text);
  if (!text.starts_with('{') && !text.starts_with('['))
    return std::min(text.find_first_of(",:]}[{\" \t\r\n"), text.size());
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') {
      i += QuotedLength(text.substr(i)) - 1;
    } else if (text[i] == '{' || text[i] == '[') {
      ++depth;
    } else if ((text[i] == '}' || text[i] == ']') && --depth == 0) {
      return i + 1;
    }
  }
  return text.size() + 1;
}

std::optional<std::string> TakeName(JsonScanner& scanner) {
  const std::string_view quoted = scanner.TakeValue().value_or("");
  if (!quoted.starts_with('"') || !scanner.Consume(':')) return std::nullopt;
  if (quoted.find('\\') == std::string_view::npos)
    return std::string(quoted.substr(1, quoted.size() - 2));
  const absl::StatusOr<Value> name = ParseJson(quoted);
  if (!name.ok()) return std::nullopt;
  return std::string(*name->AsString());
}

}  // namespace

void JsonScanner::Pass(std::size_t count) {
  std::string_view next = TrimFront(rest_.substr(count));
  while (next.starts_with("//") || next.starts_with("# "))
    next = TrimFront(next.substr(std::min(next.find('\n'), next.size())));
  line_ +=
      static_cast<std::uint32_t>(std::count(rest_.data(), next.data(), '\n'));
  rest_ = next;
}

bool JsonScanner::Consume(char expected) {
  if (!rest_.starts_with(expected)) return false;
  Pass(1);
  return true;
}

std::optional<std::string_view> JsonScanner::TakeValue() {
  const std::size_t length = ValueLength(rest_);
  if (length == 0 || length > rest_.size()) return std::nullopt;
  const std::string_view value = rest_.substr(0, length);
  Pass(length);
  return value;
}

absl::StatusOr<std::vector<JsonMember>> MembersOf(std::string_view text,
                                                  std::uint32_t line) {
  const auto fault = [text] {
    absl::Status found = FindJsonFault(text);
    found.Update(Within(text, BadInput("expected an object or an array")));
    return found;
  };
  JsonScanner scanner(text, line);
  const bool named = scanner.Consume('{');
  if (!named && !scanner.Consume('[')) return fault();
  const char closer = named ? '}' : ']';
  std::vector<JsonMember> members;
  members.reserve(8);
  while (!scanner.Consume(closer)) {
    const char* const start = scanner.rest().data();
    std::optional<std::string> name =
        named ? TakeName(scanner) : Concat(members.size());
    const std::uint32_t line_of_value = scanner.line();
    const std::optional<std::string_view> value = scanner.TakeValue();
    if (!name.has_value() || !value.has_value() ||
        (!scanner.Consume(',') && !scanner.rest().starts_with(closer)))
      return fault();
    members.push_back({*std::move(name),
                       *value,
                       {start, value->data() + value->size()},
                       line_of_value});
  }
  if (!scanner.AtEnd()) return fault();
  return members;
}

}  // namespace plumbline::internal
