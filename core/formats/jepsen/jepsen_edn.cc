// Jepsen's EDN: maps one after another, or in a vector or list.

#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/jepsen/edn.h"
#include "plumbline/core/formats/jepsen/jepsen.h"

namespace plumbline::internal {

bool LooksLikeJepsenEdn(std::string_view text) {
  EdnReader reader(text);
  if (!reader.SkipBlanks().ok()) return false;
  // A log line may open with a bracket too, but no map follows that.
  if (reader.Consume('[') || reader.Consume('(')) {
    if (!reader.SkipBlanks().ok()) return false;
    if (reader.Consume(']') || reader.Consume(')')) return true;
  }
  EdnReader opening = reader;
  // A tagged record, or a map of keywords.
  const bool fits = opening.Consume('#')
                        ? !opening.Consume(' ')
                        : opening.Consume('{') && opening.SkipBlanks().ok() &&
                              opening.Consume(':');
  if (!fits) return false;
  // Jepsen's results are such a map too.
  const absl::StatusOr<Value> first = reader.Read();
  const Value::Object* fields = first.ok() ? first->AsObject() : nullptr;
  return fields == nullptr || !fields->contains("valid?");
}

namespace {

absl::Status ReadEdnEvents(EdnReader& reader, JepsenEvents& events,
                           Source& source) {
  const auto fail = [&](const absl::Status& error) {
    return reader.AtEnd() ? source.EndEarly(error) : error;
  };
  if (absl::Status status = reader.SkipBlanks(); !status.ok())
    return fail(status);
  const bool vector = reader.Consume('[');
  const bool enclosed = vector || reader.Consume('(');
  bool closed = false;
  while (true) {
    if (absl::Status status = reader.SkipBlanks(); !status.ok())
      return fail(status);
    const std::string_view start = reader.rest();
    if (reader.AtEnd()) break;
    if (closed)
      return Within(start, BadInput("text after the end of the history"));
    closed = enclosed && reader.Consume(vector ? ']' : ')');
    if (closed) continue;
    const std::uint32_t line = reader.line();
    const absl::StatusOr<Value> event = reader.Read();
    if (!event.ok()) return fail(event.status());
    if (absl::Status added =
            events.Add(*event, {start.data(), reader.rest().data()}, line);
        !added.ok())
      return added;
  }
  if (!enclosed || closed) return absl::OkStatus();
  return fail(
      Within(reader.rest(),
             BadInput("the file ends before the history's closing bracket")));
}

}  // namespace

absl::StatusOr<History> ReadJepsenEdn(Source& source) {
  EdnReader reader(source.text());
  JepsenEvents events(source);
  if (absl::Status read = ReadEdnEvents(reader, events, source); !read.ok())
    return read;
  return std::move(events).Finish();
}

}  // namespace plumbline::internal
