// Writes Jepsen's three syntaxes. A pending call's :info follows its :invoke at
// once, so that its process may go on.

#include <algorithm>
#include <functional>

#include "absl/strings/ascii.h"
#include "plumbline/core/formats/events.h"
#include "plumbline/core/formats/jepsen/jepsen.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

struct JepsenEvent {
  std::int64_t process = 0;
  std::string_view type;
  std::string f;
  Value key;
  Value value;
};

std::string ToEdn(const Value& value) {
  std::string items;
  if (const Value::Array* array = value.AsArray()) {
    for (const Value& item : *array)
      items += Concat(items.empty() ? "" : " ", ToEdn(item));
    return Concat("[", items, "]");
  }
  if (const Value::Object* object = value.AsObject()) {
    for (const auto& [key, member] : *object)
      AppendToList(items, Concat(ToEdn(key), " ", ToEdn(member)));
    return Concat("{", items, "}");
  }
  return value.is_null() ? "nil" : value.ToJson();
}

// Empty if no keyword can stand for it.
std::string JepsenName(const History& history, std::string name) {
  const Value* model = FromHeader(history, "model");
  if (model != nullptr && *model == "queue" &&
      (name == "push" || name == "pop"))
    return name == "push" ? "enqueue" : "dequeue";
  if (name == "lock" || name == "unlock")
    return name == "lock" ? "acquire" : "release";
  std::ranges::replace(name, '_', '-');
  const auto fits = [](char letter) {
    return letter == '-' || absl::ascii_isalnum(letter);
  };
  return std::ranges::all_of(name, fits) ? name : "";
}

JepsenEvent ToJepsen(const History& history, const Event& event) {
  const Operation& op = history[event.op];
  const std::string_view name = history.name(op);
  JepsenEvent made = {op.process, event.returns ? "ok" : "invoke",
                      JepsenName(history, std::string(name))};
  std::span<const Value> args = history.args(op);
  const auto take = [&args] { return std::exchange(args, args.subspan(1))[0]; };
  const bool independent = HasIndependentKeys(history) && !args.empty();
  const Value independent_key = independent ? take() : Value();
  const std::size_t in_value = name == "cas" ? 2 : IsQuery("", name) ? 0 : 1;
  if (args.size() > in_value) made.key = take();
  if (event.returns && name != "cas" &&
      (in_value == 0 || !op.result.is_null())) {
    made.value = op.result;
  } else if (name == "cas" && !args.empty()) {
    made.value = Value::Array(args.begin(), args.end());
  } else if (!args.empty()) {
    made.value = args[0];
  }
  if (independent) made.value = Value::Array{independent_key, made.value};
  return made;
}

absl::StatusOr<std::string> WriteEvents(
    const History& history,
    const std::function<std::string(const JepsenEvent&)>& line_of) {
  std::string out;
  for (const Event& event : EventsOf(history)) {
    JepsenEvent made = ToJepsen(history, event);
    if (made.f.empty()) return NoFormFor(history, history[event.op]);
    out += line_of(made);
    made.type = "info";
    if (history[event.op].pending) out += line_of(made);
  }
  return out;
}

}  // namespace

absl::StatusOr<std::string> WriteJepsenEdn(const History& history) {
  return WriteEvents(history, [](const JepsenEvent& event) {
    return Concat("{:process ", event.process, ", :type :", event.type,
                  ", :f :", event.f,
                  event.key.is_null() ? "" : ", :key " + ToEdn(event.key),
                  ", :value ", ToEdn(event.value), "}\n");
  });
}

absl::StatusOr<std::string> WriteJepsenJson(const History& history) {
  const char* separator = "";
  const absl::StatusOr<std::string> events =
      WriteEvents(history, [&](const JepsenEvent& event) {
        Value::Object fields = {{"process", event.process},
                                {"type", event.type},
                                {"f", event.f},
                                {"value", event.value}};
        if (!event.key.is_null()) fields["key"] = event.key;
        return std::exchange(separator, ",\n") + Value(fields).ToJson();
      });
  return events.ok() ? Concat("[", *events, "]\n") : events;
}

absl::StatusOr<std::string> WriteJepsenLog(const History& history) {
  return WriteEvents(history, [](const JepsenEvent& event) {
    return Concat(event.process, "\t:", event.type, "\t:", event.f, "\t",
                  ToEdn(event.value), "\n");
  });
}

}  // namespace plumbline::internal
