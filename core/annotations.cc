#include "plumbline/core/annotations.h"

#include <algorithm>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

std::optional<Annotation> ParseAnnotation(const History& history,
                                          const Value& value) {
  if (value.AsObject() == nullptr) return std::nullopt;
  Value::Object members = *value.AsObject();
  const std::optional<Stamp> start = history.FromOriginal(members["start"]);
  const std::optional<Stamp> end =
      members["end"].is_null() ? start : history.FromOriginal(members["end"]);
  const std::optional<std::int64_t> process = members["process"].AsInt();
  if (!start || end < start || !members["text"].AsString() ||
      (!process && !members["process"].is_null())) {
    return std::nullopt;
  }
  return Annotation{process, *start, *end,
                    std::string(*members["text"].AsString())};
}

}  // namespace

absl::StatusOr<std::vector<Annotation>> AnnotationsOf(const History& history) {
  std::vector<Annotation> annotations;
  const Value* list = FromHeader(history, "annotations");
  if (list == nullptr) return annotations;
  if (list->AsArray() == nullptr)
    return BadInput("the header's annotations must be an array");
  for (const Value& value : *list->AsArray()) {
    std::optional<Annotation> annotation = ParseAnnotation(history, value);
    if (!annotation.has_value()) {
      return BadInput(
          "an annotation has a start and a text, and may have an end and a "
          "process; not ",
          Abridged(value.ToJson()));
    }
    annotations.push_back(*std::move(annotation));
  }
  std::ranges::stable_sort(annotations, {}, &Annotation::start);
  return annotations;
}

}  // namespace plumbline::internal
