#include "plumbline/core/formats/native/saved_history.h"

#include <stdexcept>
#include <utility>

#include "plumbline/core/formats/decode.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/native/native.h"

namespace plumbline::internal {
namespace {

absl::Status AddSavedCall(const Lines& lines, History& history) {
  const absl::StatusOr<Value> parsed = ParseJson(lines.line());
  if (!parsed.ok()) return parsed.status();
  Value::Object fields;
  if (const Value::Object* members = parsed->AsObject()) fields = *members;
  const auto process = fields["process"].AsInt();
  const auto name = fields["op"].AsString();
  const auto call = fields["call"].AsInt();
  const auto ret = fields["return"].AsInt();
  const Value::Array* args =
      fields.try_emplace("args", Value::Array()).first->second.AsArray();
  if (!process || !name || !call || args == nullptr ||
      (!ret && !fields["return"].is_null())) {
    return BadInput(
        "expected a call as Plumbline saves it, like ",
        R"({"process":0,"op":"pop","args":[],"call":1,"return":2,"result":7})");
  }
  Operation& op = history.Add(*process, *name, *args, *call);
  op.line = lines.number();
  if (ret) op.Complete(*ret, fields["result"]);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<History> ReadSavedHistory(const std::string& path) try {
  absl::StatusOr<PaddedText> bytes = PaddedText::FromFile(path);
  if (!bytes.ok()) return bytes.status();
  const absl::StatusOr<Decoded> decoded = Decode(*std::move(bytes), {});
  if (!decoded.ok()) return decoded.status();
  if (decoded->cut_off) return BadInput("the data ends too early");

  const std::string_view text = decoded->text.view();
  Lines lines(text);
  if (!lines.Next()) return BadInput("the file is empty; expected a history");
  History history;
  absl::Status status = ReadNativeHeader(lines.line(), history.header());
  while (status.ok() && lines.Next()) status = AddSavedCall(lines, history);
  if (!status.ok()) return WithPlace(text, Within(lines.line(), status));
  const std::int64_t written =
      history.header()[kOperationsWritten].AsInt().value_or(0);
  if (std::cmp_less(history.size(), written))
    return BadInput("lines are lost: it has ", history.size(), " of the ",
                    written, " calls that were written");
  history.header().erase(kOperationsWritten);
  history.header().erase(kSortedBy);
  return history;
} catch (const std::length_error& limit) {
  return BadInput(limit.what());
}

}  // namespace plumbline::internal
