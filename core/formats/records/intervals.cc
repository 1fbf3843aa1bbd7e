#include "plumbline/core/formats/records/intervals.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

std::string_view Unquoted(std::string_view text) {
  return text.size() >= 2 && text.starts_with('"')
             ? Trim(text.substr(1, text.size() - 2))
             : text;
}

bool SaysNever(std::string_view text) {
  text = Unquoted(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty()) return true;
  return !absl::ascii_isdigit(text[0]) &&
         (IsNoValueWord(text) ||
          IsAmong(Squashed(text),
                  "inf infinity never pending timeout \u221e int64max"));
}

// Whether `mark` might part thousands, as in 1,000.
bool MayBeGrouped(std::string_view number, char mark) {
  const std::size_t at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number[0] != '0';
}

// What a stamp holds that nobody set: 0, -1 or Go's zero time.
bool IsUnsetStamp(const Moment& ret, const Moment& call) {
  return ret < call && ret.fraction == 0 && call.whole >= 0 &&
         (ret.whole == 0 || ret.whole == -1 || ret.whole == INT64_MIN ||
          (ret.kind != Moment::Kind::kNumber && ret.whole < 0));
}

}  // namespace

absl::Status CheckIsNotRounded(std::string_view cell) {
  // A spreadsheet shows shorter numbers whole.
  constexpr int kLeastExponent = 11;
  const std::size_t at = cell.find("E+");
  int exponent = 0;
  if (at == std::string_view::npos ||
      !absl::SimpleAtoi(ForAbseil(cell.substr(at + 2)), &exponent) ||
      exponent < kLeastExponent ||
      std::ranges::count_if(cell.substr(0, at), absl::ascii_isdigit) > exponent)
    return absl::OkStatus();
  return BadInput("a spreadsheet seems to have rounded ", Quoted(cell),
                  "; expected all its digits");
}

absl::StatusOr<Moment> IntervalReader::ReadMoment(const RecordField& field,
                                                  int shift) {
  const auto error = [&field](const absl::Status& cause) {
    return Within(field.source, At(Quoted(field.name), cause));
  };
  std::string text(Unquoted(field.text));
  if (delimiter_ != 0) {
    if (absl::Status whole = CheckIsNotRounded(text); !whole.ok())
      return error(whole);
    if (!MayBeGrouped(text, ',')) std::ranges::replace(text, ',', '.');
  }
  const std::optional<Moment> moment = ParseMoment(text, shift);
  if (!moment.has_value()) {
    return error(BadInput(
        "expected a plain number or an ISO 8601 time, not ", Quoted(text),
        "; if another field has the stamp, name it with --field"));
  }
  if (delimiter_ == ';') NoteGrouping(field, field.text, *moment);
  return *moment;
}

void IntervalReader::NoteGrouping(const RecordField& field,
                                  std::string_view text, const Moment& moment) {
  if (text.find('.') == std::string_view::npos) {
    largest_undotted_ = std::max(largest_undotted_, moment);
  } else if (!MayBeGrouped(text, '.')) {
    has_plain_decimals_ = true;
  } else if (!least_dotted_.has_value() || moment < *least_dotted_) {
    least_dotted_ = moment;
    source_of_dotted_ = field.source;
  }
}

absl::StatusOr<Moment> IntervalReader::ReadReturn(const Record& record,
                                                  const Moment& call) {
  const bool is_stamp = record[Role::kReturn] != nullptr;
  const RecordField& field =
      *record[is_stamp ? Role::kReturn : Role::kDuration];
  if (name_of_return_.empty()) name_of_return_ = field.name;
  if (name_of_return_ != field.name && !field.meaning->is_settled) {
    return Within(
        field.source,
        BadInput("some calls end with ", Quoted(name_of_return_),
                 " and others with ", Quoted(field.name),
                 "; say which are stamps, with --field return=NAME,NAME or "
                 "--field ignore=NAME"));
  }
  const std::optional<int> unit = field.meaning->unit;
  const std::optional<int> unit_of_call =
      call.kind == Moment::Kind::kNumber ? record[Role::kCall]->meaning->unit
                                         : 0;
  if (!is_stamp && !(unit && unit_of_call) && !field.meaning->is_settled) {
    return Within(field.source,
                  BadInput("there is no return stamp; if ", Quoted(field.name),
                           " is in the unit of the call's, give --field "
                           "duration=",
                           Printable(field.name)));
  }
  absl::StatusOr<Moment> moment =
      ReadMoment(field, unit && unit_of_call ? *unit - *unit_of_call : 0);
  if (!moment.ok() || is_stamp) return moment;
  if (moment->kind == Moment::Kind::kNumber) return After(call, *moment);
  return Within(field.source, BadInput("a duration must be a number"));
}

absl::StatusOr<Interval> IntervalReader::Read(const Record& record) {
  constexpr int kHalfADay = 12 * 60 * 60;
  const absl::StatusOr<Moment> call = ReadMoment(*record[Role::kCall], 0);
  if (!call.ok()) return call.status();
  if (!first_.has_value()) first_ = *call;
  Interval interval = {*call};
  const RecordField* end = record[Role::kReturn] != nullptr
                               ? record[Role::kReturn]
                               : record[Role::kDuration];
  if (end != nullptr && !SaysNever(end->text)) {
    const absl::StatusOr<Moment> ret = ReadReturn(record, *call);
    if (!ret.ok()) return ret.status();
    interval.ret = *ret;
  }
  const Moment ret = interval.ret.value_or(*call);
  if (call->kind != first_->kind ||
      (ret.kind != call->kind && !IsUnsetStamp(ret, *call) &&
       !IsEndOfTime(ret, *call))) {
    return Within(record[Role::kCall]->source,
                  BadInput("the stamps cannot be compared; they must be all "
                           "numbers, all times with a zone, or all without"));
  }
  if (call->kind == Moment::Kind::kTimeOfDay &&
      (call->whole - first_->whole > kHalfADay ||
       first_->whole - call->whole > kHalfADay)) {
    return Within(record[Role::kCall]->source,
                  BadInput("the times may pass midnight, and so need a date"));
  }
  return interval;
}

absl::Status IntervalReader::CheckAll() const {
  if (has_plain_decimals_ || !least_dotted_.has_value() ||
      largest_undotted_ < *least_dotted_)
    return absl::OkStatus();
  return Within(source_of_dotted_,
                BadInput("the point in ", Quoted(source_of_dotted_),
                         " may part thousands; write the stamps without that, "
                         "or all with decimals"));
}

void SetStamps(std::vector<Interval> intervals, bool exact, Source& source,
               History& history) {
  std::vector<Moment> all;
  all.reserve(2 * intervals.size());
  for (const Interval& interval : intervals) all.push_back(interval.call);
  const Moment latest_call =
      all.empty() ? Moment() : *std::max_element(all.begin(), all.end());
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    auto& [call, ret] = intervals[i];
    // With an answer, it may be a damaged stamp, which the check will refuse.
    if (ret.has_value() && !exact &&
        (IsEndOfTime(*ret, latest_call) ||
         (IsUnsetStamp(*ret, call) && IsUnset(history[i].result)))) {
      ret.reset();
      if (!IsUnset(std::exchange(history[i].result, Value())))
        source.WarnOnce(history[i].line, kIgnoredResult);
    }
    if (ret.has_value()) all.push_back(*ret);
  }
  const StampScale scale(std::move(all));
  if (scale.shifted()) history.MarkStampsShifted();
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    Operation& op = history[i];
    op.call = scale(intervals[i].call);
    if (intervals[i].ret.has_value()) {
      op.Complete(scale(*intervals[i].ret), op.result);
      continue;
    }
    if (!IsUnset(op.result)) source.WarnOnce(op.line, kIgnoredResult);
    Value result = std::move(op.result);
    op.Forget();
    op.result = std::move(result);
  }
}

}  // namespace plumbline::internal
