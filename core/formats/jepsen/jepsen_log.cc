// Jepsen's log lines and history.txt: `PROCESS :TYPE :F VALUE [ERROR]`, bare or
// after a logger's prefix.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/jepsen/edn.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/stray_names.h"

namespace plumbline::internal {
namespace {

constexpr std::array<std::string_view, 4> kEventTypes = {":invoke", ":ok",
                                                         ":fail", ":info"};

bool IsType(std::string_view word) {
  return std::ranges::count(kEventTypes, word) > 0;
}

bool IsProcess(std::string_view word) {
  if (word == ":nemesis") return true;
  if (word.starts_with('-')) word.remove_prefix(1);
  return !word.empty() &&
         std::all_of(word.begin(), word.end(), absl::ascii_isdigit);
}

struct Sighting {
  // The line from its process on, if it is an event's.
  std::optional<std::string_view> event;
  bool has_type = false;
};

// The process and the type come before any value, so an event quoted in a map,
// as in the analysis at the end of a log, does not count.
Sighting FindEvent(std::string_view line) {
  std::string_view previous;
  for (line = TrimFront(line); !line.empty();) {
    const std::string_view word =
        line.substr(0, line.find_first_of(kWhitespace));
    if (IsType(word)) {
      if (!IsProcess(previous)) return {.has_type = true};
      return {std::string_view(previous.data(), line.data() + line.size()),
              true};
    }
    if (word.find("{:") != std::string_view::npos) break;
    previous = word;
    line = TrimFront(line.substr(word.size()));
  }
  return {};
}

// For a line with no event: fails if it seems to have been one.
absl::Status CheckIsNotDamaged(std::string_view line) {
  std::string_view previous = TakeWord(line);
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
  if (text.starts_with(":nemesis")) return absl::OkStatus();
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
  if (FindEvent(rest).event.has_value()) {
    return Within(rest, BadInput("the line holds a second event"));
  }
  // A tab sets an error apart. Anything else is the rest of an unquoted string,
  // which matters only where the value does.
  if ((event["type"] == "invoke" || event["type"] == "ok") &&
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
    if (FindEvent(lines.line()).event.has_value()) return true;
  }
  return false;
}

absl::StatusOr<History> ReadJepsenLog(Source& source) {
  if (!LooksLikeJepsenLog(source.text())) {
    return BadInput("no line holds a Jepsen event");
  }
  JepsenEvents events(source);
  for (Lines lines(source.text()); lines.Next();) {
    const auto [event, has_type] = FindEvent(lines.line());
    if (!event.has_value()) {
      if (absl::Status whole = CheckIsNotDamaged(lines.line()); !whole.ok())
        return whole;
      source.WarnOnce(
          lines.number(),
          has_type ? "events of a process that is not a number are ignored"
                   : "lines that hold no event are ignored");
    } else if (absl::Status status = AddEvent(*event, lines.number(), events);
               !status.ok()) {
      return status;
    }
  }
  return events.Finish();
}

}  // namespace plumbline::internal
