#include <algorithm>
#include <utility>

#include "absl/strings/str_replace.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/waiting.h"

namespace plumbline {

absl::StatusOr<std::string> SerializeHistory(const History& history) {
  return internal::WriteNative(history);
}

absl::Status WriteHistory(const History& history, const std::string& path) {
  const absl::StatusOr<std::string> text = SerializeHistory(history);
  if (!text.ok()) return text.status();
  return internal::WriteFile(path, *text);
}

namespace internal {

bool AppendNativeFields(const History& history, const Operation& op,
                        std::string& out) {
  absl::StrAppend(&out, "\"process\":", op.process, ",\"op\":");
  bool exact = AppendJsonString(history.name(op), out);
  out += ",\"args\":[";
  const char* separator = "";
  for (const Value& arg : history.args(op)) {
    out += std::exchange(separator, ",");
    exact &= AppendJson(arg, out);
  }
  out += "],\"call\":";
  AppendJson(history.Original(op.call), out);
  if (op.pending) return exact;
  out += ",\"return\":";
  AppendJson(history.Original(op.ret), out);
  out += ",\"result\":";
  return AppendJson(op.result, out) && exact;
}

bool AppendNativeHeader(const Value::Object& header, std::string& out) {
  absl::StrAppend(
      &out, "{\"plumbline\":",
      HasWaitingCalls(header) ? kVersionWithWaiting : kNativeVersion);
  bool exact = true;
  for (const auto& [key, value] : header) {
    if (key == "plumbline" || key == kOperationsWritten || key == kSortedBy)
      continue;
    out += ',';
    exact &= AppendJsonString(key, out);
    out += ':';
    exact &= AppendJson(value, out);
  }
  return exact;
}

absl::StatusOr<std::string> WriteNative(const History& history,
                                        bool with_lines) {
  std::string out;
  if (!AppendNativeHeader(history.header(), out))
    return BadInput("a string in the header is not UTF-8");
  absl::StrAppend(&out, ",\"", kOperationsWritten, "\":", history.size());
  if (std::ranges::is_sorted(history, {}, &Operation::call))
    absl::StrAppend(&out, ",\"", kSortedBy, R"(":"call")");
  out += "}\n";
  for (const Operation& op : history) {
    out += '{';
    if (!AppendNativeFields(history, op, out)) {
      return BadInput("a string is not UTF-8, which JSON cannot hold: ",
                      Describe(history, op));
    }
    if (with_lines && op.line != 0)
      absl::StrAppend(&out, ",\"line\":", op.line);
    out += "}\n";
  }
  return out;
}

absl::StatusOr<std::string> WriteJson(const History& history) {
  absl::StatusOr<std::string> lines = WriteNative(history);
  if (!lines.ok()) return lines;
  lines->pop_back();
  return Concat("[", absl::StrReplaceAll(*lines, {{"\n", ",\n"}}), "]\n");
}

}  // namespace internal
}  // namespace plumbline
