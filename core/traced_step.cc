#include "plumbline/core/traced_step.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// So that its stamps fit.
constexpr std::int64_t kHighestStep = std::numeric_limits<Stamp>::max() / 2;

// A header must be UTF-8, and a source file need not be.
std::string AsUtf8(const std::string& text) {
  std::string ignored;
  return AppendJsonString(text, ignored) ? text : Printable(text);
}

Value StepToValue(const TracedStep& step) {
  Value::Object members = {{"number", step.number},
                           {"process", step.process},
                           {"text", AsUtf8(step.text)}};
  if (!step.source.empty()) members["source"] = AsUtf8(step.source);
  if (!step.code.empty()) members["code"] = AsUtf8(step.code);
  if (step.reads_from.has_value()) members["reads_from"] = *step.reads_from;
  if (step.missed.has_value()) members["missed"] = *step.missed;
  return members;
}

std::optional<std::uint64_t> StepNumber(const Value& value) {
  const std::int64_t number = value.AsInt().value_or(-1);
  if (number < 0 || number > kHighestStep) return std::nullopt;
  return number;
}

absl::StatusOr<TracedStep> ParseStep(const Value& value) {
  if (value.AsObject() == nullptr)
    return BadInput("it must be an object, not ", Abridged(value.ToJson()));
  Value::Object members = *value.AsObject();
  const auto wrong = [&](const char* key, const char* wanted) {
    return BadInput("its ", key, " must be ", wanted, ", not ",
                    Abridged(members[key].ToJson()));
  };
  TracedStep step = {.number = StepNumber(members["number"]).value_or(0)};
  if (step.number == 0) return wrong("number", "a whole number from 1");
  const std::optional<std::int64_t> process = members["process"].AsInt();
  if (!process.has_value()) return wrong("process", "an integer");
  step.process = *process;
  if (members["text"].is_null()) return wrong("text", "a string");
  for (const auto& [key, text] :
       {std::pair("text", &step.text), std::pair("source", &step.source),
        std::pair("code", &step.code)}) {
    if (!members[key].is_null() && !members[key].AsString())
      return wrong(key, "a string");
    *text = members[key].AsString().value_or("");
  }
  for (const auto& [key, other] : {std::pair("reads_from", &step.reads_from),
                                   std::pair("missed", &step.missed)}) {
    *other = StepNumber(members[key]);
    if (!members[key].is_null() && !other->has_value())
      return wrong(key, "a step's number");
  }
  return step;
}

}  // namespace

std::span<const TracedStep> LastSteps(std::span<const TracedStep> steps) {
  return steps.last(std::min(steps.size(), kMostTracedSteps));
}

void AttachSteps(std::span<const TracedStep> steps, History& history) {
  Value::Array list;
  for (const TracedStep& step : LastSteps(steps))
    list.push_back(StepToValue(step));
  history.header().erase("steps");
  if (!list.empty()) history.header()["steps"] = std::move(list);
}

void AttachFix(const std::string& fix, History& history) {
  history.header().erase("fix");
  if (!fix.empty()) history.header()["fix"] = AsUtf8(fix);
}

absl::StatusOr<std::vector<TracedStep>> StepsOf(const History& history) {
  std::vector<TracedStep> steps;
  const Value* list = FromHeader(history, "steps");
  if (list == nullptr) return steps;
  if (list->AsArray() == nullptr) {
    return BadInput("the header's steps must be an array, not ",
                    Abridged(list->ToJson()));
  }
  for (const Value& value : *list->AsArray()) {
    absl::StatusOr<TracedStep> step = ParseStep(value);
    if (!step.ok()) {
      return At(Concat("item ", steps.size() + 1, " of the header's steps"),
                step.status());
    }
    steps.push_back(*std::move(step));
  }
  std::ranges::stable_sort(steps, {}, &TracedStep::number);
  return steps;
}

std::string FixOf(const History& history) {
  const Value* fix = FromHeader(history, "fix");
  return fix == nullptr ? "" : std::string(fix->AsString().value_or(""));
}

}  // namespace plumbline::internal
