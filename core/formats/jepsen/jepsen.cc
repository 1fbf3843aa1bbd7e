#include "plumbline/core/formats/jepsen/jepsen.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

const Value& Member(const Value::Object& event, std::string_view key) {
  static const Value kAbsent;
  const auto found = event.find(key);
  return found == event.end() ? kAbsent : found->second;
}

// Some exporters keep a keyword's colon.
std::string_view Keyword(const Value& value) {
  std::string_view name = value.AsString().value_or("");
  if (name.starts_with(':')) name.remove_prefix(1);
  return name;
}

// Whether :value is an argument even when it is nil.
bool Stores(std::string_view name) { return name == "write" || name == "put"; }

const Value::Array* AsPair(const Value& value) {
  const Value::Array* items = value.AsArray();
  return items != nullptr && items->size() == 2 ? items : nullptr;
}

// jepsen.independent wraps each value as [key value]. Read as one register,
// such a history would give a wrong verdict.
bool ShowsIndependentKeys(std::string_view name, const Value& invoked_with) {
  const Value::Array* pair = AsPair(invoked_with);
  if (pair == nullptr) return false;
  if (name == "cas") {
    return (*pair)[0].AsArray() == nullptr && AsPair((*pair)[1]) != nullptr &&
           !(*pair)[0].is_null();
  }
  return IsJepsenQuery(name) && (*pair)[1].is_null();
}

}  // namespace

bool IsJepsenQuery(std::string_view name) {
  return name == "read" || name == "get" || name == "test_and_set" ||
         name == "pop" || name == "peek" || name == "flip" ||
         name == "try_lock";
}

absl::Status JepsenEvents::Add(const Value& event, std::string_view text,
                               std::uint32_t line) {
  text_ = text;
  return Within(text, Interpret(event, line));
}

absl::Status JepsenEvents::AtField(std::string_view field,
                                   const absl::Status& error) const {
  return AtWord(text_, field, error);
}

absl::Status JepsenEvents::Interpret(const Value& event, std::uint32_t line) {
  const Stamp stamp = next_stamp_++;
  const Value::Object* fields = event.AsObject();
  if (fields == nullptr) {
    return BadInput("expected a Jepsen event, a map, not ",
                    Abridged(event.ToJson()));
  }
  for (const std::string_view key : {"process", "type"}) {
    if (Member(*fields, key).is_null()) {
      return BadInput("a Jepsen event needs :", key);
    }
  }
  const Value& process = Member(*fields, "process");
  const std::optional<std::int64_t> number = process.AsInt();
  if (!number.has_value()) {
    const std::string name(Keyword(process));
    if (double quoted = 0; name.empty() || absl::SimpleAtod(name, &quoted)) {
      return AtField("process",
                     BadInput(":process must be an integer or a name, not ",
                              Abridged(process.ToJson())));
    }
    if (name != "nemesis") {
      source_.WarnOnce(line,
                       "events of a process that is not a number are ignored");
    }
    return absl::OkStatus();
  }

  Call call{.process = *number,
            .name = std::string(Keyword(Member(*fields, "f"))),
            .value = Member(*fields, "value"),
            .call = stamp,
            .line = line};
  if (call.name.empty()) return BadInput("a Jepsen event needs a name in :f");
  std::replace(call.name.begin(), call.name.end(), '-', '_');
  if (call.name == "acquire") call.name = "lock";
  if (call.name == "release") call.name = "unlock";
  if (call.name == "enqueue" || call.name == "dequeue") {
    call.name = call.name == "enqueue" ? "push" : "pop";
    names_a_queue_ = true;
  }
  const Value& type = Member(*fields, "type");
  const std::string_view kind = Keyword(type);
  if (!fields->contains("value") &&
      (IsJepsenQuery(call.name) ? kind == "ok"
                                : kind == "invoke" && Stores(call.name))) {
    source_.WarnOnce(line, "an event has no :value, which is read as nil");
  }
  if (kind == "invoke") return Invoke(std::move(call), Member(*fields, "key"));
  if (kind == "ok" || kind == "fail" || kind == "info") {
    return Complete(kind, std::move(call));
  }
  return AtField("type",
                 BadInput(":type must be :invoke, :ok, :fail or :info, not ",
                          Abridged(type.ToJson())));
}

absl::Status JepsenEvents::TakeIndependentKey(Call& call) const {
  const Value::Array* pair = AsPair(call.value);
  if (pair == nullptr) {
    return AtField(
        "value",
        BadInput("with --independent, a value must be [key value], not ",
                 Abridged(call.value.ToJson())));
  }
  call.independent_key = (*pair)[0];
  call.value = Value((*pair)[1]);
  return absl::OkStatus();
}

absl::Status JepsenEvents::Invoke(Call call, const Value& key) {
  const auto [open, added] =
      open_call_of_process_.try_emplace(call.process, calls_.size());
  if (!added) {
    return BadInput("process ", call.process, " invokes again while its call ",
                    "on line ", calls_[open->second].line, " is still open");
  }
  if (source_.options().independent) {
    if (absl::Status taken = TakeIndependentKey(call); !taken.ok())
      return taken;
    call.args.push_back(call.independent_key);
  } else if (ShowsIndependentKeys(call.name, call.value)) {
    return AtField(
        "value",
        BadInput("the value ", Abridged(call.value.ToJson()),
                 " looks like a [key value] pair of jepsen.independent; "
                 "give --independent"));
  }
  if (!key.is_null()) call.args.push_back(key);
  if (call.name == "cas") {
    const Value::Array* pair = AsPair(call.value);
    if (pair == nullptr) {
      return AtField("value",
                     BadInput("the value of a :cas must be [old new], not ",
                              Abridged(call.value.ToJson())));
    }
    call.args.insert(call.args.end(), pair->begin(), pair->end());
  } else if (!IsJepsenQuery(call.name) &&
             (Stores(call.name) || !call.value.is_null())) {
    call.args.push_back(call.value);
  }
  calls_.push_back(std::move(call));
  return absl::OkStatus();
}

absl::Status JepsenEvents::Complete(std::string_view type, Call completion) {
  const auto open = open_call_of_process_.extract(completion.process);
  if (open.empty()) {
    return BadInput(
        "process ", completion.process,
        " completes a call that it did not invoke; expected an :invoke first");
  }
  Call& call = calls_[open.mapped()];
  if (call.name != completion.name) {
    return BadInput("process ", call.process, " completes ",
                    Quoted(completion.name), " but invoked ", Quoted(call.name),
                    " on line ", call.line);
  }
  call.failed = type == "fail";
  if (type != "ok") return absl::OkStatus();

  const bool independent = source_.options().independent;
  if (independent &&
      (IsJepsenQuery(call.name) || !completion.value.is_null())) {
    if (absl::Status taken = TakeIndependentKey(completion); !taken.ok())
      return taken;
    if (completion.independent_key != call.independent_key) {
      return AtField("value", BadInput("expected the key ",
                                       Abridged(call.independent_key.ToJson()),
                                       ", as on line ", call.line));
    }
  }
  call.ret = completion.call;
  if (IsJepsenQuery(call.name)) {
    if (!independent && AsPair(completion.value) != nullptr) {
      source_.WarnOnce(completion.line,
                       "a pair is read as one value; if it is a [key value] of "
                       "jepsen.independent, the verdict is void");
    }
    call.result = completion.value;
    return absl::OkStatus();
  }
  if (call.name == "cas" && completion.value == false) {
    return BadInput("an :ok :cas has swapped; one that has not is a :fail");
  }
  if (call.name == "cas") call.result = true;
  if (call.name == "propose" || call.name == "fetch_add" ||
      call.name == "txn") {
    call.result = completion.value;
    return absl::OkStatus();
  }
  if (!completion.value.is_null() && completion.value != call.value) {
    source_.WarnOnce(completion.line,
                     "an update completes with another value than it was "
                     "invoked with; the invocation's is used");
  }
  return absl::OkStatus();
}

// The first :append may be among what was cut off.
bool JepsenEvents::KeysStartEmpty() const {
  const auto gets = [this](const Value& answer) {
    return std::ranges::any_of(calls_, [&](const Call& call) {
      return call.name == "get" && call.ret.has_value() &&
             call.result == answer;
    });
  };
  return std::ranges::count(calls_, "append", &Call::name) > 0 ||
         (source_.cut_off() && gets("") && !gets(nullptr));
}

History JepsenEvents::Finish() const {
  History history;
  // The names of failed calls stay, since they too tell which model is meant.
  for (const Call& call : calls_) {
    if (call.failed) history.Add(call.process, call.name, {}, call.call);
  }
  history.Clear();
  for (const Call& call : calls_) {
    if (call.failed) continue;
    Operation& op = history.Add(call.process, call.name, call.args, call.call);
    op.line = call.line;
    if (call.ret.has_value()) op.Complete(*call.ret, call.result);
  }
  if (KeysStartEmpty()) history.header()["initial"] = "";
  if (names_a_queue_) history.header()["model"] = "queue";
  // A counter has reads too, but not Jepsen's.
  if (history.names() == std::vector<std::string>{"read"} &&
      !source_.cut_off()) {
    history.header()["model"] = "register";
  }
  return history;
}

}  // namespace plumbline::internal
