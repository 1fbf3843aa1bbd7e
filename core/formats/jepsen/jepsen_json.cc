// Jepsen's events as JSON, in any layout of json_layout.h.

#include <optional>
#include <utility>

#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/json_layout.h"

namespace plumbline::internal {

bool LooksLikeJepsenJson(std::string_view text) {
  JsonScanner scanner(text);
  scanner.Consume('[');
  if (!scanner.Consume('{') || !scanner.rest().starts_with('"')) return false;
  const std::optional<JsonObject> first = FirstJsonRecord(text);
  return first.has_value() ? LooksLikeAnEvent(*first)
                           : text.substr(0, 4096).find(R"("invoke")") !=
                                 std::string_view::npos;
}

absl::StatusOr<History> ReadJepsenJson(Source& source) {
  JepsenEvents events(source);
  Value::Object settings;
  const auto header = [&settings](const JsonObject& object) {
    absl::StatusOr<Value::Object> members = ParseMembers(object);
    if (members.ok()) settings = *members;
    return members.status();
  };
  const auto event = [&events](const JsonObject& object) {
    absl::StatusOr<Value::Object> members = ParseMembers(object);
    if (!members.ok()) return members.status();
    return events.Add(*std::move(members), object.text, object.line);
  };
  if (absl::Status read = VisitJson(source, {header, event}); !read.ok())
    return read;
  absl::StatusOr<History> history = std::move(events).Finish();
  for (const char* key :
       {"model", "initial", "capacity", "spurious", "result_of"}) {
    if (history.ok() && settings.contains(key))
      history->header()[key] = settings[key];
  }
  return history;
}

}  // namespace plumbline::internal
