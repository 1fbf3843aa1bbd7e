#include "plumbline/checkers/explain/hint.h"

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

// What a transaction read, as an initial value.
Value::Object RegistersSeen(const Value& result) {
  Value::Object seen;
  if (result.AsArray() == nullptr) return seen;
  for (const Value& step : *result.AsArray()) {
    if (step.AsArray() == nullptr || step.AsArray()->size() != 3) continue;
    const Value::Array& parts = *step.AsArray();
    if ((parts[0] == "read" || parts[0] == "r") && !parts[2].is_null())
      seen.emplace(parts[1].AsString().value_or(parts[1].ToJson()), parts[2]);
  }
  return seen;
}

Value CountBefore(const History& history, const Operation& read) {
  std::uint64_t count = read.result.AsInt().value_or(0);
  for (const Operation& op : history) {
    const std::string_view name = history.name(op);
    if (!op.Precedes(read) || name == "read") continue;
    count -= name == "inc"   ? 1
             : name == "dec" ? -1
                             : history.args(op).back().AsInt().value_or(0);
  }
  return static_cast<std::int64_t>(count);
}

// Null if `op` shows nothing of the state.
Value StateSeenBy(const History& history, const Operation& op,
                  const Model& model) {
  const std::string_view name = PlainName(history.name(op));
  if (op.pending) return nullptr;
  if (name == "cas" && op.result == true) return history.args(op).rbegin()[1];
  if (name == "txn") {
    const Value::Object seen = RegistersSeen(op.result);
    return seen.empty() ? Value() : seen;
  }
  if (op.result.is_null() || !IsAmong(name, "read get fetch_add pop peek"))
    return nullptr;
  return model.with_capacity ? Value::Array{op.result} : op.result;
}

bool IsEverPutIn(const History& history, const Value& value) {
  return std::ranges::any_of(history, [&](const Operation& op) {
    return !history.args(op).empty() && history.args(op).back() == value;
  });
}

// Whether only reads and pops give it, and nobody puts it in.
bool MayStandForNone(const History& history, const Model& model,
                     const Value& value) {
  bool is_seen = false;
  for (const Operation& op : history) {
    if (op.result != value) continue;
    if (StateSeenBy(history, op, model).is_null()) return false;
    is_seen = true;
  }
  return is_seen && !IsEverPutIn(history, value);
}

}  // namespace

std::string HintAtFlag(const History& history, CheckOptions options,
                       const std::string& model,
                       std::chrono::duration<double> time_limit) {
  const auto found = FindModel(model);
  if (!found.ok() || options.initial.has_value() ||
      history.header().contains("initial"))
    return "";
  const Operation* first = nullptr;
  for (const Operation& op : history) {
    if ((first == nullptr || op.ret < first->ret) &&
        !StateSeenBy(history, op, **found).is_null())
      first = &op;
  }
  if (first == nullptr) return "";
  if (model != "counter" && MayStandForNone(history, **found, -1))
    return "If -1 stands for no value, say so with --no-value=-1.";
  if ((*found)->with_capacity && MayStandForNone(history, **found, false))
    return "If false stands for no value, say so with --no-value=false.";
  // An item that is pushed somewhere was more likely seen too early.
  if ((*found)->with_capacity && IsEverPutIn(history, first->result)) return "";

  History start = CutAt(history, first->ret);
  start.header().erase(kCutOff);
  options.model = model;
  options.engine = "auto";
  options.timeout = time_limit / 2;
  const auto gives = [&](Verdict verdict) {
    const absl::StatusOr<CheckResult> result = Check(start, options);
    return result.ok() && result->verdict == verdict;
  };
  if (!gives(Verdict::kViolation)) return "";
  options.initial = model == "counter" ? CountBefore(history, *first)
                                       : StateSeenBy(history, *first, **found);
  if (!gives(Verdict::kLinearizable)) return "";
  return Concat(
      "The first answer would fit another start. If that is how it "
      "started, give --initial '",
      absl::StrReplaceAll(Abridged(options.initial->ToJson()),
                          {{"'", "\\u0027"}}),
      "'.");
}

}  // namespace plumbline::internal
