#include <cstdint>
#include <utility>

#include "absl/strings/numbers.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {

absl::Status TakeNativeHeader(Value::Object members, std::string_view text,
                              Value::Object& header) {
  Value& version =
      members.try_emplace(kVersionKey, kNativeVersion).first->second;
  for (const int known : {kNativeVersion, kVersionWithWaiting}) {
    if (version == Concat(known)) version = known;
  }
  if (version != kNativeVersion && version != kVersionWithWaiting) {
    return AtWord(
        text, R"("plumbline")",
        BadInput("format version ", Abridged(version.ToJson()),
                 " is not known to this release, which reads versions ",
                 kNativeVersion, " and ", kVersionWithWaiting));
  }
  if (members.contains("op") && members.contains("call"))
    return BadInput("the header must have a line to itself");
  const auto capacity = members.find("capacity");
  if (std::int64_t size = 0;
      capacity != members.end() &&
      absl::SimpleAtoi(ForAbseil(capacity->second.AsString().value_or("")),
                       &size))
    capacity->second = size;
  header = std::move(members);
  if (!HasWaitingCalls(header)) header.erase(kVersionKey);
  return absl::OkStatus();
}

absl::Status ReadNativeHeader(std::string_view line, Value::Object& header) {
  const absl::StatusOr<Value> parsed = ParseJson(line);
  if (!parsed.ok()) return parsed.status();
  const Value::Object* members = parsed->AsObject();
  if (members == nullptr || !members->contains(kVersionKey))
    return BadInput(R"(expected a header like {"plumbline":1,"model":"tas"})");
  return TakeNativeHeader(*members, line, header);
}

}  // namespace plumbline::internal
