#include "plumbline/cli/result_line.h"

#include "plumbline/checkers/verdict.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {

absl::StatusOr<ResultLine> ResultLine::Parse(std::string_view line) {
  const absl::StatusOr<Value> json = ParseJson(line);
  if (!json.ok()) return Within(line, json.status());
  if (const Value::Object* members = json->AsObject()) {
    ResultLine result(*members);
    for (const std::string_view verdict :
         std::initializer_list<std::string_view>{"linearizable",
                                                 kSequentialPass, "violation",
                                                 "undecided", "error"}) {
      if (result.At("verdict") == verdict &&
          (result.Has("object") || result.Has("file")))
        return result;
    }
  }
  return Within(line, BadInput("expected a line that --json printed, with a "
                               "verdict and an object or file"));
}

Value ResultLine::At(std::string_view key) const {
  const auto found = members_.find(key);
  return found == members_.end() ? Value() : found->second;
}

std::string ResultLine::Text(std::string_view key) const {
  const Value value = At(key);
  return std::string(value.AsString().value_or(""));
}

std::int64_t ResultLine::Whole(std::string_view key) const {
  return At(key).AsInt().value_or(0);
}

ResultLine ResultLine::Part(std::string_view key) const {
  const Value value = At(key);
  return ResultLine(value.AsObject() != nullptr ? *value.AsObject()
                                                : Value::Object());
}

double ResultLine::Seconds() const {
  return static_cast<double>(At("seconds").AsNumber().value_or(0));
}

}  // namespace plumbline::internal
