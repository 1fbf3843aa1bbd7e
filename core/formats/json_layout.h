// Finds the header and the records of a JSON file: one after another, in an
// array, or in a list within one object, which is then the header. A record is
// an operation or an event.

#ifndef PLUMBLINE_CORE_FORMATS_JSON_LAYOUT_H_
#define PLUMBLINE_CORE_FORMATS_JSON_LAYOUT_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "plumbline/core/formats/json_scanner.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {

struct JsonObject {
  // Null if it has none of that name.
  const JsonMember* Find(std::string_view name) const;

  std::vector<JsonMember> members;
  std::string_view text;
  std::uint32_t line = 0;
};

// Fails if a member is not JSON, or stands twice.
absl::StatusOr<Value::Object> ParseMembers(const JsonObject& object);

struct JsonVisitor {
  // At most once, and first. It gets no member that holds records.
  std::function<absl::Status(const JsonObject&)> header;
  std::function<absl::Status(const JsonObject&)> record;
  // If false, the caller deals with a text that ends within a record.
  bool may_end_early = true;
};

absl::Status VisitJson(Source& source, const JsonVisitor& visitor);

// For telling the format. Nothing if there is none, or an error comes first.
std::optional<JsonObject> FirstJsonRecord(std::string_view text);

// Whether it has a name and a call stamp, under any of their usual names.
bool LooksLikeAnOperation(const JsonObject& object);
bool LooksLikeAnEvent(const JsonObject& object);

// Whether a header's member of this name is one that Plumbline knows to hold
// other things than operations.
bool IsKnownCollection(std::string_view name);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JSON_LAYOUT_H_
