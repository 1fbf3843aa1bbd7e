#include <utility>

#include "plumbline/core/formats/native.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {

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

absl::StatusOr<std::string> WriteNative(const History& history,
                                        bool with_lines) {
  std::string out = Concat("{\"plumbline\":", kNativeVersion);
  for (const auto& [key, value] : history.header()) {
    if (key == "plumbline") continue;
    out += ',';
    const bool exact_key = AppendJsonString(key, out);
    out += ':';
    if (!AppendJson(value, out) || !exact_key) {
      return BadInput("the header's ", Quoted(key), " is not UTF-8");
    }
  }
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

}  // namespace plumbline::internal
