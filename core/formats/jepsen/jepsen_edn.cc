// Jepsen's EDN: maps one after another, or in a vector or list.

#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/jepsen/edn.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/words.h"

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
                           Source& source, bool is_member = false) {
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
    if (closed && is_member) return absl::OkStatus();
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

// Whether a list comes next that starts with an event.
bool StartsEvents(EdnReader reader) {
  if (!reader.SkipBlanks().ok() ||
      !(reader.Consume('[') || reader.Consume('(')))
    return false;
  const Value first = reader.Read().value_or(Value());
  return first.AsObject() != nullptr && first.AsObject()->contains("process") &&
         first.AsObject()->contains("type");
}

// Such as {:name "etcd" :history [...]}.
bool IsWrapped(EdnReader reader) {
  if (!reader.SkipBlanks().ok() || !reader.Consume('{')) return false;
  do {
    const absl::StatusOr<Value> key = reader.Read();
    if (!key.ok() || *key == "value" || *key == "process") return false;
    if (StartsEvents(reader)) return true;
  } while (reader.Read().ok());
  return false;
}

absl::Status ReadWrapped(EdnReader& reader, JepsenEvents& events,
                         Source& source, Value::Object& settings) {
  absl::Status status = reader.SkipBlanks();
  reader.Consume('{');
  bool has_events = false;
  while (status.ok() && !reader.Consume('}')) {
    const absl::StatusOr<Value> key = reader.Read();
    if (!key.ok()) return key.status();
    if (!StartsEvents(reader)) {
      const absl::StatusOr<Value> value = reader.Read();
      if (!value.ok()) return value.status();
      const std::string name(key->AsString().value_or("?"));
      if (IsAmong(name, "initial capacity spurious result_of") ||
          (name == "model" && value->AsString()))
        settings[name] = *value;
    } else if (std::exchange(has_events, true)) {
      return Within(
          reader.rest(),
          BadInput("a second list of events; a file holds one history"));
    } else {
      status = ReadEdnEvents(reader, events, source, /*is_member=*/true);
      if (status.ok() && source.cut_off() && reader.AtEnd()) return status;
    }
    status.Update(reader.SkipBlanks());
  }
  status.Update(reader.SkipBlanks());
  if (!status.ok() || reader.AtEnd()) return status;
  return Within(reader.rest(), BadInput("text after the end of the history"));
}

}  // namespace

absl::StatusOr<History> ReadJepsenEdn(Source& source) {
  EdnReader reader(source.text());
  JepsenEvents events(source);
  Value::Object settings;
  if (absl::Status read = IsWrapped(reader)
                              ? ReadWrapped(reader, events, source, settings)
                              : ReadEdnEvents(reader, events, source);
      !read.ok())
    return read;
  absl::StatusOr<History> history = std::move(events).Finish();
  for (const auto& [name, value] : settings) {
    if (history.ok()) history->header()[name] = value;
  }
  return history;
}

}  // namespace plumbline::internal
