// Violin's logs: `[ID] call METHOD(VALUE)` and `[ID] return VALUE`, in order.
// LiMo's may have `call METHOD VALUE`.

#include <algorithm>
#include <charconv>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/formats/events.h"
#include "plumbline/core/formats/peers/peer_logs.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

struct ViolinEvent {
  std::string_view id;
  bool calls;
  std::string_view rest;
};

std::optional<ViolinEvent> ParseEvent(std::string_view line) {
  const std::string_view id = TakeWord(line);
  const std::string verb = SnakeCase(TakeWord(line));
  if (id.size() < 3 || id.front() != '[' || id.back() != ']' ||
      (verb != "call" && verb != "return")) {
    return std::nullopt;
  }
  return ViolinEvent{id, verb == "call", Trim(line)};
}

// A word is a number only if that is how the number is written.
Value ValueOfWord(std::string_view word) {
  std::int64_t number = 0;
  std::from_chars(word.data(), word.data() + word.size(), number);
  return Concat(number) == word ? Value(number) : Value(word);
}

absl::Status CheckIsOneWord(std::string_view value) {
  TakeWord(value);
  return value.empty() ? absl::OkStatus()
                       : Within(value, BadInput("expected the end of the value",
                                                NotThis(value)));
}

class ViolinReader {
 public:
  explicit ViolinReader(const ReadOptions& options) : options_(options) {}

  absl::Status Add(std::string_view line, std::uint32_t number) {
    line = TrimFront(line);
    if (line.starts_with('#')) return Comment(line.substr(1));
    const std::optional<ViolinEvent> event = ParseEvent(line);
    if (!event.has_value())
      return BadInput("expected [ID] call METHOD(VALUE) or [ID] return VALUE");
    return event->calls ? Call(*event, number) : Return(*event, number);
  }

  History history;

 private:
  absl::Status Comment(std::string_view text) {
    if (TakeWord(text) != "@object") return absl::OkStatus();
    std::string_view model = TakeWord(text);
    if (model.starts_with("atomic-")) model.remove_prefix(model.find('-') + 1);
    if (history.header().emplace("model", model).second)
      return absl::OkStatus();
    return BadInput("a second @object; a file holds one history");
  }

  std::string_view NameOfMethod(std::string_view method) {
    const auto [place, added] = names_.try_emplace(method);
    if (!added) return place->second;
    std::string word = Squashed(Renamed(options_, method));
    if (word.starts_with("try")) word.erase(0, 3);
    const Value* named = FromHeader(history, "model");
    const std::string_view own =
        UsualName(options_.model.empty() && named != nullptr
                      ? named->AsString().value_or("")
                      : options_.model,
                  word);
    // Those of this container or of any, and no others.
    place->second =
        IsAmong(own, "push pop peek") ? own : UsualName("relaxed-queue", word);
    return place->second;
  }

  absl::Status Call(const ViolinEvent& event, std::uint32_t line) {
    const std::string_view method =
        event.rest.substr(0, event.rest.find_first_of("( \t"));
    std::string_view argument = Trim(event.rest.substr(method.size()));
    if (argument.starts_with('(')) {
      if (!argument.ends_with(')')) return BadInput("the call lacks its ')'");
      argument = Trim(argument.substr(1, argument.size() - 2));
    }
    const std::string_view name = NameOfMethod(method);
    const bool puts = name == "push";
    if (name.empty()) {
      return Within(event.rest,
                    BadInput("unknown method ", Quoted(method),
                             "; the methods are push, pop and peek, and --op "
                             "NAME=OP renames others"));
    }
    if (puts == argument.empty() || argument == "empty") {
      return BadInput(
          method, puts ? " takes a value other than empty" : " takes no value");
    }
    if (absl::Status one = CheckIsOneWord(argument); !one.ok()) return one;
    if (!open_.emplace(event.id, history.size()).second) {
      return BadInput("the call ", Quoted(event.id), " is already open");
    }
    const Value value = ValueOfWord(argument);
    history.Add(line, name, std::span(&value, puts ? 1 : 0), line).line = line;
    return absl::OkStatus();
  }

  absl::Status Return(const ViolinEvent& event, std::uint32_t line) {
    const auto call = open_.extract(event.id);
    if (call.empty())
      return BadInput("the call ", Quoted(event.id), " is not open");
    Operation& op = history[call.mapped()];
    const bool puts = !history.args(op).empty();
    if (puts ? !event.rest.empty() && TruthOf(event.rest) != true
             : event.rest.empty()) {
      return BadInput(puts ? "a push returns nothing"
                           : "a pop returns a value, or empty");
    }
    if (absl::Status one = CheckIsOneWord(event.rest); !one.ok()) return one;
    op.Complete(line, puts || event.rest == "empty" ? Value()
                                                    : ValueOfWord(event.rest));
    return absl::OkStatus();
  }

  const ReadOptions& options_;
  absl::flat_hash_map<std::string_view, std::string_view> names_;
  absl::flat_hash_map<std::string_view, std::size_t> open_;
};

}  // namespace

bool LooksLikeViolin(std::string_view text) {
  for (Lines lines(text); lines.Next();) {
    if (!TrimFront(lines.line()).starts_with('#'))
      return ParseEvent(lines.line()).has_value();
  }
  return false;
}

absl::StatusOr<History> ReadViolin(Source& source) {
  ViolinReader reader(source.options());
  for (Lines lines(source.text()); lines.Next();) {
    if (absl::Status added = reader.Add(lines.line(), lines.number());
        !added.ok()) {
      return Within(lines.line(), added);
    }
  }
  return std::move(reader.history);
}

absl::StatusOr<std::string> WriteViolin(const History& history) {
  const auto word = [](const Value& value) {
    return value.is_null()
               ? "empty"
               : Printable(value.AsString().value_or(value.ToJson()));
  };
  const Value* model = FromHeader(history, "model");
  std::string out =
      model == nullptr ? "" : Concat("# @object atomic-", word(*model), "\n");
  for (const Event& event : EventsOf(history)) {
    const Operation& op = history[event.op];
    const bool puts = history.name(op) == "push";
    if ((!puts && history.name(op) != "pop") ||
        history.args(op).size() != (puts ? 1 : 0))
      return NoFormFor(history, op);
    const std::string what =
        event.returns
            ? Concat("return", puts ? "" : " ", puts ? "" : word(op.result))
        : puts ? Concat("call push(", word(history.args(op)[0]), ")")
               : "call pop";
    out += Concat("[", event.op, "] ", what, "\n");
  }
  return out;
}

}  // namespace plumbline::internal
