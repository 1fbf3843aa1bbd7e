// Jepsen's log lines and history.txt: `PROCESS :TYPE :F VALUE [ERROR]`, bare or
// after a logger's prefix.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/jepsen/edn.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/stray_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

constexpr std::array<std::string_view, 4> kEventTypes = {":invoke", ":ok",
                                                         ":fail", ":info"};

bool IsType(std::string_view word) {
  return word.starts_with(':') &&
         std::ranges::any_of(kEventTypes, [word](std::string_view type) {
           return absl::EqualsIgnoreCase(ForAbseil(word), ForAbseil(type));
         });
}

bool IsProcess(std::string_view word) {
  if (word == ":nemesis") return true;
  if (word.starts_with('-')) word.remove_prefix(1);
  return !word.empty() &&
         std::all_of(word.begin(), word.end(), absl::ascii_isdigit);
}

// What may be an event. If its process has a name, it may be prose instead.
struct Sighting {
  std::string_view process;
  std::string_view event;  // The line from there on.
  // Whether it is one whatever other lines hold.
  bool is_certain = false;
};

// The process and the type come before any value, so an event quoted in a map,
// as in the analysis at the end of a log, does not count.
std::optional<Sighting> FindEvent(std::string_view line) {
  const char* const start = TrimFront(line).data();
  std::string_view previous = TakeWord(line);
  for (std::string_view word = TakeWord(line);
       !word.empty() && previous.find("{:") == std::string_view::npos;
       previous = std::exchange(word, TakeWord(line))) {
    if (!IsType(word)) continue;
    const bool is_named = TrimFront(line).starts_with(':') &&
                          std::ranges::all_of(previous, absl::ascii_isgraph);
    if (!IsProcess(previous) && !is_named) break;
    return Sighting{previous,
                    {previous.data(), line.data() + line.size()},
                    IsProcess(previous) || previous.data() == start ||
                        SnakeCase(word) == "invoke"};
  }
  return std::nullopt;
}

// For a line with no event: fails if it seems to have been one.
absl::Status CheckIsNotDamaged(std::string_view line) {
  const std::string_view whole = line;
  std::string_view previous = TakeWord(line);
  if ((whole.starts_with("{:") && !whole.starts_with("{:op") &&
       whole.find(":type :invoke") != std::string_view::npos) ||
      (IsProcess(previous) && TrimFront(line).starts_with("invoke")))
    return Within(whole, BadInput("expected an event like 0 :invoke :read nil, "
                                  "as in the rest of the file"));
  for (std::string_view word = TakeWord(line);
       !word.empty() && previous.find("{:") == std::string_view::npos;
       previous = std::exchange(word, TakeWord(line))) {
    if (IsType(word) && !std::ranges::all_of(previous, absl::ascii_isgraph) &&
        absl::ascii_isdigit(previous.back()))
      return Within(previous,
                    BadInput("expected a process's number", NotThis(previous)));
    if (IsProcess(previous) && previous != ":nemesis" &&
        TrimFront(line).starts_with(':') &&
        std::ranges::any_of(kEventTypes, [word](std::string_view type) {
          return IsNearly(word, type);
        }))
      return Within(word, BadInput("expected :invoke, :ok, :fail or :info",
                                   NotThis(word)));
  }
  return absl::OkStatus();
}

absl::Status AddEvent(std::string_view text, std::uint32_t line,
                      JepsenEvents& events) {
  // A nemesis prints free text, which need not be EDN.
  if (std::string_view rest = text; TakeWord(rest) == ":nemesis") {
    Value::Object event = {{"process", "nemesis"}};
    event["type"] = TakeWord(rest);
    event["f"] = TakeWord(rest);
    if (Trim(rest) != "nil" && !Trim(rest).empty()) event["value"] = Trim(rest);
    return events.Add(std::move(event), text, line);
  }
  EdnReader reader(text);
  Value::Object event;
  for (const char* key : {"process", "type", "f", "value"}) {
    const std::string_view start = reader.rest();
    absl::StatusOr<Value> field = reader.Read();
    if (!field.ok())
      return Within(start, At(Concat("the event's ", key), field.status()));
    event[key] = *std::move(field);
  }
  const std::string_view rest = reader.rest();
  if (const auto second = FindEvent(rest);
      second && IsProcess(second->process)) {
    return Within(rest, BadInput("the line holds a second event"));
  }
  // A tab sets an error apart. Anything else is the rest of an unquoted string,
  // which matters only where the value does.
  if (IsAmong(SnakeCase(event["type"].AsString().value_or("")), "invoke ok") &&
      !rest.starts_with('\t') && !TrimFront(rest).empty()) {
    return Within(
        rest,
        BadInput("the value is not one EDN value; read history.edn instead"));
  }
  return events.Add(std::move(event), text, line);
}

}  // namespace

bool LooksLikeJepsenLog(std::string_view text) {
  for (Lines lines(text); lines.Next();) {
    if (FindEvent(lines.line()).value_or(Sighting()).is_certain) return true;
  }
  return false;
}

absl::StatusOr<History> ReadJepsenLog(Source& source) {
  if (!LooksLikeJepsenLog(source.text())) {
    return BadInput("no line holds a Jepsen event");
  }
  JepsenEvents events(source);
  absl::flat_hash_set<std::string_view> processes;
  for (Lines lines(source.text()); lines.Next();) {
    const std::optional<Sighting> seen = FindEvent(lines.line());
    if (seen.has_value() && seen->is_certain) processes.insert(seen->process);
    const bool is_event = seen.has_value() && processes.contains(seen->process);
    absl::Status status = is_event
                              ? AddEvent(seen->event, lines.number(), events)
                              : CheckIsNotDamaged(lines.line());
    if (!status.ok()) return status;
    if (!is_event)
      source.WarnOnce(lines.number(), "lines that hold no event are ignored");
  }
  return std::move(events).Finish();
}

}  // namespace plumbline::internal
