#include "plumbline/core/formats/records/records.h"

#include <algorithm>
#include <utility>

#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

absl::Status MayStandFor(const RecordField& field, Role role) {
  const std::string name = Abridged(Printable(field.name));
  return Within(field.source,
                BadInput("the field ", Quoted(field.name), " may stand for ",
                         Quoted(NameOf(role)), "; give --field ", NameOf(role),
                         "=", name, ", or --field ignore=", name));
}

bool IsBlankField(const RecordField* field) {
  return field == nullptr || field->text.empty();
}

// Of a record with no return stamp: whether it tells that there was no return.
bool TellsOfNoReturn(const Record& record, RecordReader::ValueOfText value_of) {
  return std::ranges::any_of(record.fields(), [&](const RecordField& field) {
    const bool is_end =
        &field == record[Role::kReturn] || &field == record[Role::kDuration];
    if (!is_end && (!field.meaning->tells_outcome || record.HasARole(field)))
      return false;
    const Value value = value_of(field.text).value_or(field.text);
    return is_end ? !IsUnset(value)
                  : OutcomeOf(field.name, value) != Outcome::kDone;
  });
}

}  // namespace

absl::StatusOr<Value> RecordReader::ValueOf(const RecordField* field) const {
  if (field == nullptr) return Value();
  absl::StatusOr<Value> value = value_of_(field->text);
  if (value.ok()) return value;
  return Within(field->source, At(Quoted(field->name), value.status()));
}

absl::Status RecordReader::Missing(Role role) const {
  std::string names;
  for (const RecordField& field : record_.fields())
    AppendToList(names, Printable(field.name));
  return BadInput(Quoted(NameOf(role)), " is missing; if one of the fields (",
                  Abridged(names), ") has it, give --field ", NameOf(role),
                  "=NAME");
}

std::string_view RecordReader::ModelName() const {
  const Value* named = FromHeader(history_, "model");
  return options_.model.empty() && named != nullptr
             ? named->AsString().value_or("")
             : options_.model;
}

bool RecordReader::Asks(const std::string& name) {
  const auto [place, added] = asks_.try_emplace(name);
  if (added) place->second = IsQuery(ModelName(), name);
  return place->second;
}

absl::Status RecordReader::CheckColumns(std::vector<RecordField> fields) {
  if (absl::Status clear = record_.Assign(std::move(fields)); !clear.ok())
    return clear;
  if (record_[Role::kCall] == nullptr) return Missing(Role::kCall);
  if (record_[Role::kReturn] == nullptr && record_[Role::kDuration] == nullptr)
    return Missing(Role::kReturn);
  return absl::OkStatus();
}

// Only a producer queue's verdict can rest on processes that are left out.
absl::Status RecordReader::ReadProcess(Call& call) {
  const RecordField* field = record_[Role::kProcess];
  if (!calls_.empty() && calls_[0].process.is_null() != (field == nullptr))
    return field == nullptr ? Missing(Role::kProcess)
                            : BadInput("only some operations have a process");
  if (field == nullptr) {
    if (!history_.header().empty() || ModelName() == "producer-queue")
      return Missing(Role::kProcess);
    source_.WarnOnce(call.line,
                     "no field names the process, so each call is one; "
                     "--field process=NAME names it");
    return absl::OkStatus();
  }
  const absl::StatusOr<Value> written = ValueOf(field);
  if (!written.ok() && field->text.starts_with('#')) return written.status();
  // A name such as 1-2 or [main] is no value.
  const bool is_value = written.ok() && written->AsArray() == nullptr;
  const std::optional<Value> process =
      AsProcess(is_value ? *written : Value(field->text));
  if (!process.has_value()) {
    return Within(field->source, BadInput(Quoted(field->name),
                                          " must be an integer or a name, not ",
                                          Quoted(field->text)));
  }
  call.process = *process;
  processes_.Note(call.process, call.line);
  return absl::OkStatus();
}

// A number or a truth will do, since --op can name it.
absl::Status RecordReader::ReadName(Call& call) const {
  const RecordField* field = record_[Role::kOp];
  if (field == nullptr) return Missing(Role::kOp);
  const absl::StatusOr<Value> name =
      field->text.starts_with('"') ? ValueOf(field) : Value(field->text);
  if (!name.ok()) return name.status();
  const std::string_view word = name->AsString().value_or("");
  if (word.empty() || field->text == "null" ||
      field->text.find_first_of("[{") == 0) {
    return Within(field->source,
                  BadInput(Quoted(field->name), " must be a name, not ",
                           Quoted(field->text)));
  }
  call.name = Renamed(options_, word);
  return absl::OkStatus();
}

absl::Status RecordReader::ReadArgs(Call& call) const {
  std::span<const std::string> given =
      GivenFields(options_, Concat(call.name, ".args"));
  if (given.empty()) given = GivenFields(options_, "args");
  std::vector<const RecordField*> parts;
  for (const std::string& name : given) parts.push_back(record_.Named(name));
  if (given.empty() && record_[Role::kArgs] != nullptr) {
    parts.push_back(record_[Role::kArgs]);
  } else if (given.empty()) {
    for (const RecordField& field : record_.fields()) {
      if (field.meaning->is_numbered) parts.push_back(&field);
    }
    std::ranges::sort(parts, {}, &RecordField::name);
  }
  for (const RecordField* part : parts) {
    if (IsBlankField(part)) continue;
    absl::StatusOr<Value> value = ValueOf(part);
    if (!value.ok()) return value.status();
    if (parts.size() == 1 && value->AsArray() != nullptr) {
      call.args = *value->AsArray();
    } else if (parts.size() > 1 || !value->is_null() || has_cells_) {
      call.args.push_back(*std::move(value));
    }
  }
  if (IsBlankField(record_[Role::kKey]) ||
      (!given.empty() && !record_[Role::kKey]->meaning->is_settled))
    return absl::OkStatus();
  const absl::StatusOr<Value> key = ValueOf(record_[Role::kKey]);
  if (key.ok() && !key->is_null()) call.key = *key;
  return key.status();
}

absl::Status RecordReader::ReadResult(Call& call) const {
  const std::span<const std::string> given =
      GivenFields(options_, Concat(call.name, ".result"));
  absl::StatusOr<Value> result = ValueOf(
      given.empty() ? record_[Role::kResult] : record_.Named(given.front()));
  if (result.ok()) call.result = *result;
  return result.status();
}

absl::Status RecordReader::PlaceValue(Call& call) {
  const RecordField* field = record_[Role::kValue];
  if (IsBlankField(field)) return absl::OkStatus();
  const absl::StatusOr<Value> value = ValueOf(field);
  if (!value.ok()) return value.status();
  const bool has_result = !IsBlankField(record_[Role::kResult]);
  const bool has_args =
      !call.args.empty() ||
      (record_[Role::kArgs] != nullptr && record_[Role::kArgs]->text == "[]");
  const bool is_input = field->name.find('.') != std::string::npos;
  const bool may_be_result = !has_result && !is_input;
  // For a query: the key of a get, or something that it had no use for.
  const bool is_argument =
      !has_args &&
      (!Asks(call.name) || (!may_be_result && *value != call.result));
  if (is_argument) {
    call.args.push_back(*value);
  } else if (may_be_result && (Asks(call.name) || call.args.empty() ||
                               call.args.back() != *value)) {
    call.result = *value;
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Outcome>> RecordReader::ReadOutcome(
    Call& call) const {
  bool failed = false;
  for (const RecordField& field : record_.fields()) {
    if (!field.meaning->tells_outcome || record_.HasARole(field)) continue;
    const Value value = value_of_(field.text).value_or(field.text);
    const Outcome told = OutcomeOf(field.name, value);
    if (told == Outcome::kUnknown) return std::optional(told);
    const bool is_answer = value.AsBool() && Squashed(call.name) == "cas" &&
                           !call.result.AsBool() && IsUnset(call.result) &&
                           OutcomeOf(field.name, true) == Outcome::kDone;
    if (is_answer) call.result = value;
    if (told == Outcome::kDone || call.result == false ||
        options_.failed == "done")
      continue;
    if (options_.failed.empty()) {
      return Within(
          field.source,
          BadInput(Quoted(field.name),
                   " says that the call failed; give --failed dropped "
                   "if such calls had no effect, pending if they may "
                   "have had, or done if their results hold"));
    }
    failed = true;
  }
  if (failed && options_.failed != "pending") return std::optional<Outcome>();
  return std::optional(failed ? Outcome::kUnknown : Outcome::kDone);
}

// One slip in a name, or a member of Porcupine's Input or Output.
absl::Status RecordReader::CheckStrayField(const RecordField& field) const {
  const Role nearly = field.meaning->nearly;
  if (nearly != Role::kNone && record_[nearly] == nullptr)
    return MayStandFor(field, nearly);
  const std::size_t dot = field.name.find('.');
  if (dot == std::string::npos || field.meaning->tells_outcome)
    return absl::OkStatus();
  const Role parent = MeaningOf(field.name.substr(0, dot), {}).role;
  if ((parent != Role::kArgs && parent != Role::kResult) ||
      !GivenFields(options_, NameOf(parent)).empty() ||
      IsUnset(value_of_(field.text).value_or(true)))
    return absl::OkStatus();
  return MayStandFor(field, parent);
}

void RecordReader::NoteStrayField(const RecordField& field, const Call& call,
                                  const Interval& interval) {
  if (field.text.empty() ||
      IsAmong(field.name, "line note notes comment node host id index seq"))
    return;
  if (interval.ret.has_value()) {
    beside_a_return_.insert(field.name);
    if (may_be_result_.ok() && Asks(call.name))
      may_be_result_ = MayStandFor(field, Role::kResult);
    return;
  }
  const Value value = value_of_(field.text).value_or(Value());
  const std::optional<Moment> moment =
      ParseMoment(value.AsString().value_or(field.text));
  if (!moment.has_value()) return;
  if (!call.result.is_null())
    may_end_an_answer_.emplace(field.name, MayStandFor(field, Role::kReturn));
  if (may_be_return_.ok() && !(*moment < interval.call))
    may_be_return_ = MayStandFor(field, Role::kReturn);
}

absl::Status RecordReader::Add(std::vector<RecordField> fields,
                               std::uint32_t line) {
  Call call = {.line = line};
  absl::Status status = record_.Assign(std::move(fields));
  if (status.ok()) status = ReadName(call);
  if (status.ok()) status = ReadProcess(call);
  if (status.ok() && record_[Role::kCall] == nullptr)
    status = Missing(Role::kCall);
  if (status.ok()) status = ReadArgs(call);
  if (status.ok()) status = ReadResult(call);
  if (status.ok()) status = PlaceValue(call);
  if (!status.ok()) return status;
  absl::StatusOr<Interval> interval = interval_reader_.Read(record_);
  if (!interval.ok()) return interval.status();
  has_returns_ |= interval->ret.has_value();
  has_results_ |= record_[Role::kResult] != nullptr ||
                  (record_[Role::kValue] != nullptr && !call.result.is_null());
  for (const RecordField& field : record_.fields()) {
    if (record_.HasARole(field)) continue;
    if (status = CheckStrayField(field); !status.ok()) return status;
    NoteStrayField(field, call, *interval);
  }
  if (interval->ret.has_value() || !options_.failed.empty()) {
    const absl::StatusOr<std::optional<Outcome>> outcome = ReadOutcome(call);
    if (!outcome.ok() || !outcome->has_value()) return outcome.status();
    if (*outcome == Outcome::kUnknown) {
      interval->ret.reset();
      call.result = nullptr;
    }
  }
  if (!interval->ret.has_value() &&
      (options_.failed == "pending" || TellsOfNoReturn(record_, value_of_)))
    call.result = nullptr;
  calls_.push_back(std::move(call));
  intervals_.push_back(*interval);
  return absl::OkStatus();
}

absl::Status RecordReader::CheckNothingWasLeftOut() const {
  absl::Status status = record_.CheckGivenFieldsWereSeen();
  status.Update(interval_reader_.CheckAll());
  for (const auto& [name, error] : may_end_an_answer_) {
    if (!beside_a_return_.contains(name)) status.Update(error);
  }
  if (!has_returns_) status.Update(may_be_return_);
  if (!has_results_) status.Update(may_be_result_);
  return status;
}

absl::StatusOr<History> RecordReader::Finish() && {
  if (absl::Status whole = CheckNothingWasLeftOut(); !whole.ok()) return whole;
  processes_.AssignNumbers(source_);
  const bool keys_are_repeated =
      std::ranges::all_of(calls_, [](const Call& call) {
        return !call.key || (!call.args.empty() && call.args[0] == *call.key);
      });
  history_.Reserve(calls_.size());
  for (Call& call : calls_) {
    if (call.key.has_value() && !keys_are_repeated)
      call.args.insert(call.args.begin(), *call.key);
    Operation& op =
        history_.Add(call.process.is_null() ? std::ssize(history_)
                                            : processes_.NumberOf(call.process),
                     call.name, call.args, 0);
    op.line = call.line;
    op.result = std::move(call.result);
  }
  calls_ = std::vector<Call>();  // Frees them.
  SetStamps(std::move(intervals_), header().contains(kOperationsWritten),
            source_, history_);
  return std::move(history_);
}

}  // namespace plumbline::internal
