#include "plumbline/core/formats/jepsen/logged_event.h"

#include <algorithm>
#include <array>

#include "plumbline/core/formats/process_names.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/records/moments.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

// Some exporters keep a keyword's colon.
std::string_view Keyword(const Value& value) {
  std::string_view name = Trim(value.AsString().value_or(""));
  if (name.starts_with(':')) name.remove_prefix(1);
  return name;
}

class EventFields {
 public:
  EventFields(const Value::Object& members, const ReadOptions& options)
      : members_(members),
        options_(options),
        is_plain_(options.fields.empty() &&
                  std::ranges::all_of(members, [](const auto& member) {
                    return IsJepsens(member.first);
                  })) {}

  // Under Jepsen's own name, in any case.
  const Value* Find(std::string_view name) const {
    if (const auto exact = members_.find(name); exact != members_.end())
      return &exact->second;
    if (is_plain_) return nullptr;
    for (const auto& [key, value] : members_) {
      if (key.size() >= name.size() && key.size() <= name.size() + 1 &&
          Squashed(key) == name)
        return &value;
    }
    return nullptr;
  }

  // Or under one that has the same `role`.
  const Value* Find(std::string_view name, Role role) const {
    if (is_plain_) return Find(name);
    const bool is_given = !GivenFields(options_, NameOf(role)).empty();
    if (const Value* own = is_given ? nullptr : Find(name)) return own;
    for (const auto& [key, value] : members_) {
      if (!is_given && IsJepsens(key)) continue;
      const FieldMeaning meaning = MeaningOf(key, options_);
      if (meaning.role == role && meaning.rank != FieldMeaning::Rank::kDoubtful)
        return &value;
    }
    return nullptr;
  }

  // The name of one that may hold a missing value, or "".
  std::string Stray() const {
    for (const auto& [key, value] : members_) {
      const FieldMeaning meaning = MeaningOf(key, options_);
      if (!IsJepsens(Squashed(key)) && !meaning.is_settled &&
          meaning.role != Role::kProcess && meaning.role != Role::kOp)
        return key;
    }
    return "";
  }

 private:
  static bool IsJepsens(std::string_view key) {
    constexpr std::array<std::string_view, 9> kKeys = {
        "type",  "f",   "process", "value", "time",
        "index", "key", "error",   "node"};
    return std::ranges::find(kKeys, key) != kKeys.end();
  }

  const Value::Object& members_;
  const ReadOptions& options_;
  const bool is_plain_;  // Whether all its fields are Jepsen's own.
};

Value OrNull(const Value* value) { return value != nullptr ? *value : Value(); }

// Exact for any integer, and to some nanoseconds for a date.
std::optional<long double> TimeOf(const Value& time) {
  const std::optional<Moment> moment =
      time.AsString() ? ParseMoment(*time.AsString()) : std::nullopt;
  if (!moment.has_value()) return time.AsNumber();
  return static_cast<long double>(moment->whole) +
         static_cast<long double>(moment->fraction) / 1e36L;
}

absl::Status ReadEventValue(const EventFields& fields, LoggedEvent& event,
                            Source& source) {
  const bool invokes = event.type == LoggedEvent::Type::kInvoke;
  if (!invokes && event.type != LoggedEvent::Type::kOk) return absl::OkStatus();
  const Value* value = invokes ? nullptr : fields.Find("result", Role::kResult);
  if (value == nullptr || value->is_null())
    value = fields.Find("value", Role::kValue);
  if (value == nullptr && invokes) value = fields.Find("args", Role::kArgs);
  event.value = OrNull(value);
  if (value != nullptr ||
      !(invokes ? IsAmong(Squashed(event.name), "write put")
                : IsQuery(source.options().model, event.name)))
    return absl::OkStatus();
  if (!GivenFields(source.options(), "value").empty())
    return BadInput("the event lacks the field that --field value names");
  if (const std::string stray = fields.Stray(); !stray.empty()) {
    return event.At(
        stray, BadInput("the event has no :value; give --field value=",
                        Abridged(Printable(stray)),
                        ", or --field ignore=", Abridged(Printable(stray))));
  }
  source.WarnOnce(event.line, "an event has no :value, which is read as nil");
  return absl::OkStatus();
}

}  // namespace

bool IsNemesis(const Value& process) {
  return process.AsString() &&
         Squashed(*process.AsString()).starts_with("nemesis");
}

absl::StatusOr<LoggedEvent> ToLoggedEvent(const Value& map,
                                          std::string_view text,
                                          std::uint32_t line, Source& source) {
  if (map.AsObject() == nullptr) {
    return BadInput("expected a Jepsen event, a map, not ",
                    Abridged(map.ToJson()));
  }
  const EventFields fields(*map.AsObject(), source.options());
  const Value process = OrNull(fields.Find("process", Role::kProcess));
  const Value type = OrNull(fields.Find("type"));
  if (process.is_null() || type.is_null())
    return BadInput("a Jepsen event needs :",
                    process.is_null() ? "process" : "type");
  LoggedEvent event = {
      .process = AsProcess(process).value_or(Value()),
      .name = Renamed(source.options(),
                      Keyword(OrNull(fields.Find("f", Role::kOp)))),
      .key = OrNull(fields.Find("key", Role::kKey)),
      .index = AsProcess(OrNull(fields.Find("index"))).value_or("").AsInt(),
      .time = TimeOf(OrNull(fields.Find("time"))),
      .text = text,
      .line = line};
  if (event.process.is_null()) {
    return event.At("process",
                    BadInput(":process must be an integer or a name, not ",
                             Abridged(process.ToJson())));
  }
  constexpr std::array<std::string_view, 4> kTypes = {"invoke", "ok", "fail",
                                                      "info"};
  const auto* known = std::ranges::find(kTypes, Keyword(type));
  if (known == kTypes.end())
    known = std::ranges::find(kTypes, Squashed(Keyword(type)));
  if (known != kTypes.end())
    event.type = static_cast<LoggedEvent::Type>(known - kTypes.begin());
  if (event.type == LoggedEvent::Type::kInfo || IsNemesis(event.process))
    event.value = OrNull(fields.Find("value"));
  if (IsNemesis(event.process)) return event;
  if (event.name.empty()) return BadInput("a Jepsen event needs a name in :f");
  if (known == kTypes.end()) {
    return event.At("type",
                    BadInput(":type must be :invoke, :ok, :fail or :info, not ",
                             Abridged(type.ToJson())));
  }
  absl::Status read = ReadEventValue(fields, event, source);
  if (!read.ok()) return read;
  return event;
}

}  // namespace plumbline::internal
