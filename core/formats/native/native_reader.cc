#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/json_layout.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/native/native_block.h"
#include "plumbline/core/formats/records/records.h"
#include "plumbline/core/formats/stray_names.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

void WarnOfHeader(const Value::Object& header, std::uint32_t line,
                  Source& source) {
  if (const std::string doubt = DoubtAboutHeader(header); !doubt.empty())
    source.WarnOnce(line, doubt);
}

absl::StatusOr<History> ReadRecords(Source& source, bool may_end_early) {
  RecordReader records(source, ParseJson, /*delimiter=*/0);
  const auto header = [&](const JsonObject& object) {
    absl::StatusOr<Value::Object> members = ParseMembers(object);
    if (!members.ok()) return members.status();
    const absl::Status taken =
        TakeNativeHeader(*std::move(members), object.text, records.header());
    WarnOfHeader(records.header(), object.line, source);
    return taken;
  };
  const auto record = [&records](const JsonObject& object) {
    std::vector<RecordField> fields;
    fields.reserve(object.members.size());
    for (const JsonMember& member : object.members)
      fields.push_back({member.name, member.value, member.source});
    return records.Add(std::move(fields), object.line);
  };
  if (absl::Status read = VisitJson(source, {header, record, may_end_early});
      !read.ok())
    return read;
  return std::move(records).Finish();
}

bool MayHoldOperations(const Value::Object& header) {
  return !header.contains(kOperationsWritten) &&
         std::ranges::any_of(header, [](const auto& member) {
           return (member.second.AsArray() || member.second.AsObject()) &&
                  !IsKnownCollection(member.first);
         });
}

// On all cores. Nothing if the file is not as plain as those that Plumbline
// writes, but for a missing header.
std::optional<absl::StatusOr<History>> ReadPlainLines(Source& source) {
  const ReadOptions& options = source.options();
  if (!options.fields.empty() || !options.operation_names.empty())
    return std::nullopt;
  History history;
  Lines lines(source.text());
  if (Lines first = lines;
      first.Next() &&
      first.line().find(R"("plumbline")") != std::string_view::npos) {
    lines = first;
    if (!ReadNativeHeader(lines.line(), history.header()).ok() ||
        MayHoldOperations(history.header()))
      return std::nullopt;
  }
  const bool exact = history.header().contains(kOperationsWritten);
  absl::Status read = ReadBlocks(
      lines,
      [exact](std::string_view text) { return ParseNativeBlock(text, exact); },
      history);
  const bool may_be_wrapped =
      read.ok() && history.empty() &&
      (!exact || history.header().at(kOperationsWritten) != 0);
  if (absl::IsFailedPrecondition(read) || may_be_wrapped) return std::nullopt;
  if (!read.ok()) return read;
  WarnOfHeader(history.header(), lines.number(), source);
  return history;
}

}  // namespace

bool LooksLikeNative(std::string_view text) {
  const std::string_view rest = JsonScanner(text).rest();
  if (!rest.starts_with('{')) return false;
  const std::optional<std::string_view> first =
      JsonScanner(rest.substr(0, rest.find('\n'))).TakeValue();
  if (!first.has_value()) return false;
  absl::StatusOr<std::vector<JsonMember>> members = MembersOf(*first);
  if (!members.ok()) return false;
  const JsonObject object = {*std::move(members)};
  if (object.Find(kVersionKey) == nullptr) return LooksLikeAnOperation(object);
  const std::optional<JsonObject> record =
      object.Find(kOperationsWritten) == nullptr ? FirstJsonRecord(text)
                                                 : std::nullopt;
  return !record.has_value() || !LooksLikeAnEvent(*record);
}

absl::StatusOr<History> ReadNative(Source& source) {
  std::optional<absl::StatusOr<History>> plain = ReadPlainLines(source);
  return plain.has_value() ? *std::move(plain)
                           : ReadRecords(source, /*may_end_early=*/false);
}

// Other JSON files may lie in a folder of histories, so there must be a sign.
bool LooksLikeJson(std::string_view text, const ReadOptions& options) {
  constexpr std::size_t kBytesSeen = 4096;
  JsonScanner scanner(text);
  scanner.Consume('[');
  if (!scanner.Consume('{') || !scanner.Consume('"')) return false;
  const std::string_view start = text.substr(0, kBytesSeen);
  if (!options.fields.empty() ||
      start.find(R"("plumbline")") != std::string_view::npos)
    return true;
  const std::optional<JsonObject> first = FirstJsonRecord(text);
  if (!first.has_value()) {
    return start.find(R"("op")") != std::string_view::npos ||
           start.find(R"("call")") != std::string_view::npos;
  }
  return std::ranges::count_if(
             first->members,
             [](const JsonMember& member) {
               const FieldMeaning meaning = MeaningOf(member.name, {});
               return meaning.role != Role::kNone &&
                      meaning.rank != FieldMeaning::Rank::kDoubtful;
             }) >= 2 &&
         first->Find("verdict") == nullptr;
}

absl::StatusOr<History> ReadJson(Source& source) {
  return ReadRecords(source, /*may_end_early=*/true);
}

}  // namespace plumbline::internal
