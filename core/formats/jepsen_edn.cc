// Jepsen's EDN: maps one after another, or in a vector or list.

#include "plumbline/core/formats/edn.h"
#include "plumbline/core/formats/jepsen.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {

bool LooksLikeJepsenEdn(std::string_view text) {
  EdnReader reader(text);
  if (!reader.SkipBlanks().ok()) return false;
  // A log line may open with a bracket too, but no map follows that.
  if (reader.Consume('[') || reader.Consume('(')) {
    if (!reader.SkipBlanks().ok()) return false;
    if (reader.Consume(']') || reader.Consume(')')) return true;
  }
  if (reader.Consume('#')) return !reader.Consume(' ');  // A tagged record.
  return reader.Consume('{') && reader.SkipBlanks().ok() && reader.Consume(':');
}

absl::StatusOr<History> ReadJepsenEdn(Source& source) {
  EdnReader reader(source.text());
  JepsenEvents events(source);
  const auto fail = [&reader](const absl::Status& status) {
    return AtLine(reader.line(), status);
  };
  if (absl::Status status = reader.SkipBlanks(); !status.ok()) {
    return fail(status);
  }
  const bool vector = reader.Consume('[');
  const bool enclosed = vector || reader.Consume('(');
  bool closed = false;
  while (true) {
    if (absl::Status status = reader.SkipBlanks(); !status.ok()) {
      return fail(status);
    }
    if (reader.AtEnd()) break;
    if (closed) return fail(BadInput("text after the end of the history"));
    closed = enclosed && reader.Consume(vector ? ']' : ')');
    if (closed) continue;
    const std::uint32_t line = reader.line();
    const absl::StatusOr<Value> event = reader.Read();
    if (!event.ok()) return fail(event.status());
    if (absl::Status status = events.Add(*event, line); !status.ok()) {
      return AtLine(line, status);
    }
  }
  if (enclosed && !closed) {
    return fail(BadInput("the file ends before the history's closing bracket"));
  }
  return events.Finish();
}

}  // namespace plumbline::internal
