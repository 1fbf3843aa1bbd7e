#include "plumbline/core/formats/json.h"

#include <new>
#include <utility>

#include "plumbline/core/formats/json_dom.h"
#include "plumbline/core/formats/json_fault.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

absl::Status ArrayToValue(simdjson::dom::array array, Value& value) {
  Value::Array items;
  for (const simdjson::dom::element item : array) {
    absl::Status status = ToValue(item, items.emplace_back());
    if (!status.ok()) return status;
  }
  value = std::move(items);
  return absl::OkStatus();
}

absl::Status ObjectToValue(simdjson::dom::object object, Value& value) {
  Value::Object members;
  for (const auto [key, member] : object) {
    const auto [place, added] = members.try_emplace(std::string(key));
    if (!added) return BadInput("the key ", Quoted(key), " stands twice");
    absl::Status status = ToValue(member, place->second);
    if (!status.ok()) return status;
  }
  value = std::move(members);
  return absl::OkStatus();
}

}  // namespace

absl::Status JsonError(std::string_view text, simdjson::error_code error) {
  static_assert(simdjson::DEFAULT_MAX_DEPTH == kMaxNesting);
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  absl::Status fault = FindJsonFault(text);
  fault.Update(
      Within(text, BadInput("not JSON: ", simdjson::error_message(error))));
  return fault;
}

absl::Status ToValue(simdjson::dom::element element, Value& value) {
  using Type = simdjson::dom::element_type;
  switch (element.type()) {
    case Type::ARRAY:
      return ArrayToValue(element.get_array().value_unsafe(), value);
    case Type::OBJECT:
      return ObjectToValue(element.get_object().value_unsafe(), value);
    case Type::INT64:
      value = element.get_int64().value_unsafe();
      break;
    case Type::UINT64:
      value = element.get_uint64().value_unsafe();
      break;
    case Type::DOUBLE:
      value = element.get_double().value_unsafe();
      break;
    case Type::STRING:
      value = element.get_string().value_unsafe();
      break;
    case Type::BOOL:
      value = element.get_bool().value_unsafe();
      break;
    case Type::NULL_VALUE:
      value = nullptr;
      break;
  }
  return absl::OkStatus();
}

absl::StatusOr<Value> ParseJson(std::string_view text) {
  thread_local simdjson::dom::parser parser;
  simdjson::dom::element element;
  if (const auto error = parser.parse(text.data(), text.size()).get(element)) {
    return JsonError(text, error);
  }
  Value value;
  if (absl::Status status = ToValue(element, value); !status.ok()) {
    return Within(text, status);
  }
  return value;
}

}  // namespace plumbline::internal
