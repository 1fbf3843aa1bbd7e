// Jepsen's events as JSON: objects one after another, or in an array.

#include <algorithm>
#include <optional>

#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/json_fault.h"

namespace plumbline::internal {
namespace {

// Cuts the text into its events, so that each has a line for messages.
class ObjectSplitter {
 public:
  explicit ObjectSplitter(std::string_view text) : rest_(text) { Pass(0); }

  bool Consume(char expected) {
    if (!rest_.starts_with(expected)) return false;
    Pass(1);
    return true;
  }

  // Up to the matching brace; nothing if there is none.
  std::optional<std::string_view> TakeObject() {
    std::size_t depth = 0;
    for (std::size_t i = 0; i < rest_.size(); ++i) {
      if (rest_[i] == '"') {
        i += QuotedLength(rest_.substr(i)) - 1;
      } else if (rest_[i] == '{') {
        ++depth;
      } else if (rest_[i] == '}' && --depth == 0) {
        const std::string_view object = rest_.substr(0, i + 1);
        Pass(object.size());
        return object;
      }
    }
    return std::nullopt;
  }

  bool AtEnd() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }
  std::uint32_t line() const { return line_; }

 private:
  // Passes `count` characters and the whitespace after them.
  void Pass(std::size_t count) {
    const std::string_view next = TrimFront(rest_.substr(count));
    line_ +=
        static_cast<std::uint32_t>(std::count(rest_.data(), next.data(), '\n'));
    rest_ = next;
  }

  std::string_view rest_;
  std::uint32_t line_ = 1;
};

absl::Status ReadJsonEvents(JepsenEvents& events, Source& source) {
  ObjectSplitter splitter(source.text());
  const auto expected = [&](std::string_view what) {
    const absl::Status error = Within(
        splitter.rest(), BadInput("expected ", what, NotThis(splitter.rest())));
    return splitter.AtEnd() ? source.EndEarly(error) : error;
  };
  const bool array = splitter.Consume('[');
  bool more = !(array && splitter.Consume(']'));
  while (more) {
    const std::uint32_t line = splitter.line();
    const std::string_view start = splitter.rest();
    if (!start.starts_with('{')) return expected("'{', an event");
    const std::optional<std::string_view> text = splitter.TakeObject();
    if (!text.has_value()) return source.EndEarly(FindJsonFault(start));
    if (text->size() > kMaxLineBytes) return Within(start, TooLong("event"));
    const absl::StatusOr<Value> event = ParseJson(*text);
    if (!event.ok()) return event.status();
    if (absl::Status added = events.Add(*event, *text, line); !added.ok())
      return added;
    more = array ? splitter.Consume(',') : !splitter.AtEnd();
    if (array && !more && !splitter.Consume(']')) return expected("',' or ']'");
  }
  return splitter.AtEnd() ? absl::OkStatus()
                          : expected("the end of the history");
}

}  // namespace

bool LooksLikeJepsenJson(std::string_view text) {
  ObjectSplitter splitter(text);
  splitter.Consume('[');
  return splitter.Consume('{') && splitter.Consume('"') &&
         text.find("\"type\"") != std::string_view::npos;
}

absl::StatusOr<History> ReadJepsenJson(Source& source) {
  JepsenEvents events(source);
  if (absl::Status read = ReadJsonEvents(events, source); !read.ok())
    return read;
  return events.Finish();
}

}  // namespace plumbline::internal
