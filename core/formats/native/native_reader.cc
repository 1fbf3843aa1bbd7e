#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/native/native_block.h"
#include "plumbline/core/formats/stray_names.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {

absl::Status ReadNativeHeader(std::string_view line, History& history) {
  const absl::StatusOr<Value> parsed = ParseJson(line);
  if (!parsed.ok()) return parsed.status();
  const Value::Object* header = parsed->AsObject();
  if (header == nullptr || !header->contains("plumbline")) {
    return BadInput(
        R"(expected a header like {"plumbline":1,"model":"tas"} first)");
  }
  if (const Value& version = header->at("plumbline");
      version != kNativeVersion && version != kVersionWithWaiting) {
    return AtWord(
        line, R"("plumbline")",
        BadInput("format version ", Abridged(version.ToJson()),
                 " is not known to this release, which reads versions ",
                 kNativeVersion, " and ", kVersionWithWaiting));
  }
  if (header->contains("op") && header->contains("call")) {
    return BadInput("the header must have a line to itself");
  }
  history.header() = *header;
  if (!HasWaitingCalls(*header)) history.header().erase("plumbline");
  return absl::OkStatus();
}

namespace {

absl::StatusOr<History> ReadWithStamps(Source& source, bool unsigned_stamps) {
  History history;
  if (unsigned_stamps) history.MarkStampsShifted();
  Lines lines(source.text());
  lines.Next();
  if (absl::Status read = ReadNativeHeader(lines.line(), history); !read.ok())
    return Within(lines.line(), read);
  if (const std::string doubt = DoubtAboutHeader(history.header());
      !doubt.empty())
    source.WarnOnce(lines.number(), doubt);
  const auto parse = [=](std::string_view text) {
    return ParseNativeBlock(text, unsigned_stamps);
  };
  if (absl::Status read = ReadBlocks(source, lines, parse, history); !read.ok())
    return read;
  return history;
}

}  // namespace

// An operation counts too, so that a missing header is reported as such.
bool LooksLikeNative(std::string_view text) {
  Lines lines(text);
  lines.Next();
  const std::string_view first = TrimFront(lines.line());
  const auto has = [first](std::string_view key) {
    return first.find(key) != std::string_view::npos;
  };
  return first.starts_with('{') &&
         TrimFront(first.substr(1)).starts_with('"') &&
         (has("\"plumbline\"") || (has("\"op\"") && has("\"call\"")));
}

absl::StatusOr<History> ReadNative(Source& source) {
  absl::StatusOr<History> history =
      ReadWithStamps(source, /*unsigned_stamps=*/false);
  if (!absl::IsOutOfRange(history.status())) return history;
  return ReadWithStamps(source, /*unsigned_stamps=*/true);
}

}  // namespace plumbline::internal
