#include "plumbline/checkers/translate/unread_results.h"

#include <algorithm>
#include <chrono>
#include <map>

#include "plumbline/checkers/models/update_results.h"
#include "plumbline/checkers/setting.h"
#include "plumbline/checkers/translate/terms.h"
#include "plumbline/core/formats/records/field_names.h"

namespace plumbline::internal {
namespace {

Value::Object StatedReadings(const History& history) {
  const Value* stated = FromHeader(history, kResultOf);
  return stated != nullptr && stated->AsObject() != nullptr
             ? *stated->AsObject()
             : Value::Object();
}

absl::Status AskWhatItMeans(const Model& model, const History& history,
                            const Operation& op) {
  const std::string name = Printable(history.name(op));
  const std::string remedy =
      CanHaveUpdateResults(model)
          ? Concat(
                "they were not found to be all old values or all new ones; "
                "say what they are with --result ",
                name, "=old, new or ignored")
          : Concat("--result ", name, "=ignored passes over them");
  return AtWordFromLine(op.line, history.name(op),
                        BadInput(name, " returns nothing in the ", model.name,
                                 " model, but has results here, and ", remedy,
                                 ": ", Describe(history, op)));
}

// Nobody's erase returns what it leaves. A counter's updates return alike,
// since two readings would explain an update that was lost.
bool IsPlausible(const Model& model, const Value::Object& readings) {
  return std::ranges::none_of(readings, [&](const auto& reading) {
    return (reading.first == "erase" && reading.second == "new") ||
           (model.name == "counter" &&
            reading.second != readings.begin()->second);
  });
}

}  // namespace

absl::Status SettleUnreadResults(const Model& model,
                                 const CheckOptions& options,
                                 const Wording& wording, History& history) {
  const absl::StatusOr<Setting> setting = Setting::Of(history, options);
  if (!setting.ok()) return setting.status();
  const Value::Object stated = StatedReadings(history);
  std::map<std::string, const Operation*> first_of_name;
  bool may_have_failed = false;
  for (const Operation& op : history) {
    if (op.result.is_null() || setting->IsSpurious(history, op)) continue;
    const Signature* signature = SignatureIn(model, history.name(op));
    if (signature == nullptr || !signature->ReturnsNothing() ||
        stated.contains(signature->name))
      continue;
    first_of_name.emplace(signature->name, &op);
    may_have_failed |= OutcomeOf("status", op.result) != Outcome::kDone;
  }
  if (first_of_name.empty()) return absl::OkStatus();

  CheckOptions trial = options;
  trial.timeout = options.timeout.value_or(std::chrono::seconds(60)) / 4;
  const Value::Object header = history.header();
  const unsigned choices =
      CanHaveUpdateResults(model) ? 1U << first_of_name.size() : 0;
  for (unsigned choice = 0; choice < choices; ++choice) {
    Value::Object readings;
    std::string words;
    unsigned bits = choice;
    for (const auto& [name, op] : first_of_name) {
      const char* reading =
          std::exchange(bits, bits / 2) % 2 == 0 ? "old" : "new";
      readings[name] = reading;
      AppendToList(words,
                   Concat(name, " as returning the ", reading, " value"));
    }
    if (!IsPlausible(model, readings)) continue;
    readings.insert(stated.begin(), stated.end());
    history.header()[kResultOf] = readings;
    const absl::StatusOr<CheckResult> result = Check(history, trial);
    if (!result.ok()) return result.status();
    if (result->verdict != Verdict::kLinearizable) continue;
    wording.warn(Concat("the results fit, taking ", words,
                        "; --result says what they are"));
    return absl::OkStatus();
  }
  history.header() = header;
  const absl::StatusOr<CheckResult> without = Check(history, trial);
  if (!without.ok()) return without.status();
  if (without->verdict == Verdict::kViolation && !may_have_failed)
    return absl::OkStatus();
  return AskWhatItMeans(model, history, *first_of_name.begin()->second);
}

}  // namespace plumbline::internal
