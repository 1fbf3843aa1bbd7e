#include "plumbline/core/formats/jepsen.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "plumbline/core/text.h"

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

// Whether :value is the call's result rather than its argument.
bool IsQuery(std::string_view name) {
  return name == "read" || name == "get" || name == "test_and_set" ||
         name == "pop" || name == "peek" || name == "flip" ||
         name == "try_lock";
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
  return IsQuery(name) && (*pair)[1].is_null();
}

}  // namespace

absl::Status JepsenEvents::Add(const Value& event, std::uint32_t line) {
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
      return BadInput(":process must be an integer or a name, not ",
                      Abridged(process.ToJson()));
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
  const Value& type = Member(*fields, "type");
  const std::string_view kind = Keyword(type);
  if (!fields->contains("value") &&
      (IsQuery(call.name) ? kind == "ok"
                          : kind == "invoke" && Stores(call.name))) {
    source_.WarnOnce(line, "an event has no :value, which is read as nil");
  }
  if (kind == "invoke") return Invoke(std::move(call), Member(*fields, "key"));
  if (kind == "ok" || kind == "fail" || kind == "info") {
    return Complete(kind, call);
  }
  return BadInput(":type must be :invoke, :ok, :fail or :info, not ",
                  Abridged(type.ToJson()));
}

absl::Status JepsenEvents::Invoke(Call call, const Value& key) {
  const auto [open, added] =
      open_call_of_process_.try_emplace(call.process, calls_.size());
  if (!added) {
    return BadInput("process ", call.process, " invokes again while its call ",
                    "on line ", calls_[open->second].line, " is still open");
  }
  if (ShowsIndependentKeys(call.name, call.value)) {
    return BadInput("the value ", Abridged(call.value.ToJson()),
                    " looks like a [key value] pair of jepsen.independent; "
                    "check each key's own history instead");
  }
  if (!key.is_null()) call.args.push_back(key);
  if (call.name == "cas") {
    const Value::Array* pair = AsPair(call.value);
    if (pair == nullptr) {
      return BadInput("the value of a :cas must be [old new], not ",
                      Abridged(call.value.ToJson()));
    }
    call.args.insert(call.args.end(), pair->begin(), pair->end());
  } else if (!IsQuery(call.name) &&
             (Stores(call.name) || !call.value.is_null())) {
    call.args.push_back(call.value);
  }
  calls_.push_back(std::move(call));
  return absl::OkStatus();
}

absl::Status JepsenEvents::Complete(std::string_view type,
                                    const Call& completion) {
  const auto open = open_call_of_process_.extract(completion.process);
  if (open.empty()) {
    return BadInput("process ", completion.process,
                    " completes a call that it did not invoke");
  }
  Call& call = calls_[open.mapped()];
  if (call.name != completion.name) {
    return BadInput("process ", call.process, " completes ",
                    Quoted(completion.name), " but invoked ", Quoted(call.name),
                    " on line ", call.line);
  }
  call.failed = type == "fail";
  if (type != "ok") return absl::OkStatus();

  call.ret = completion.call;
  if (IsQuery(call.name)) {
    if (AsPair(completion.value) != nullptr) {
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

History JepsenEvents::Finish() const {
  History history;
  // The names of failed calls stay, since they too tell which model is meant.
  for (const Call& call : calls_) {
    if (call.failed) history.Add(call.process, call.name, {}, call.call);
  }
  history.Clear();
  for (const Call& call : calls_) {
    if (call.name == "append") history.header()["initial"] = "";
    if (call.failed) continue;
    Operation& op = history.Add(call.process, call.name, call.args, call.call);
    op.line = call.line;
    if (call.ret.has_value()) op.Complete(*call.ret, call.result);
  }
  // A counter has reads too, but not Jepsen's.
  if (history.names() == std::vector<std::string>{"read"}) {
    history.header()["model"] = "register";
  }
  return history;
}

}  // namespace plumbline::internal
