// Jepsen's events as JSON: objects one after another, or in an array.

#include <algorithm>

#include "plumbline/core/formats/jepsen.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/text.h"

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

  absl::StatusOr<Value> ReadObject() {
    if (!rest_.starts_with('{')) return BadInput("expected '{', an event");
    const std::size_t length = ObjectLength();
    absl::StatusOr<Value> object = ParseJson(rest_.substr(0, length));
    Pass(length);
    return object;
  }

  bool AtEnd() const { return rest_.empty(); }
  std::uint32_t line() const { return line_; }

 private:
  // Up to the matching brace, or to the end if there is none.
  std::size_t ObjectLength() const {
    std::size_t depth = 0;
    bool in_string = false;
    for (std::size_t i = 0; i < rest_.size(); ++i) {
      const char c = rest_[i];
      if (c == '"') {
        in_string = !in_string;
      } else if (in_string) {
        if (c == '\\') ++i;
      } else if (c == '{') {
        ++depth;
      } else if (c == '}' && --depth == 0) {
        return i + 1;
      }
    }
    return rest_.size();
  }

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

}  // namespace

bool LooksLikeJepsenJson(std::string_view text) {
  ObjectSplitter splitter(text);
  splitter.Consume('[');
  return splitter.Consume('{') && splitter.Consume('"') &&
         text.find("\"type\"") != std::string_view::npos;
}

absl::StatusOr<History> ReadJepsenJson(Source& source) {
  ObjectSplitter splitter(source.text());
  JepsenEvents events(source);
  const bool array = splitter.Consume('[');
  bool more = !(array && splitter.Consume(']'));
  while (more) {
    const std::uint32_t line = splitter.line();
    const absl::StatusOr<Value> event = splitter.ReadObject();
    const absl::Status status =
        event.ok() ? events.Add(*event, line) : event.status();
    if (!status.ok()) return AtLine(line, status);
    more = array ? splitter.Consume(',') : !splitter.AtEnd();
    if (array && !more && !splitter.Consume(']')) {
      return AtLine(splitter.line(), BadInput("expected ',' or ']'"));
    }
  }
  if (!splitter.AtEnd()) {
    return AtLine(splitter.line(),
                  BadInput("text after the end of the history"));
  }
  return events.Finish();
}

}  // namespace plumbline::internal
