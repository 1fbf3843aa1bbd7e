#include "plumbline/core/codec.h"

#include <stdexcept>

#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"

namespace plumbline::internal {

const Value& Unwrap(const Value& value) {
  const Value::Object* members = value.AsObject();
  const bool wraps =
      members != nullptr && members->size() == 1 && members->contains("some");
  return wraps ? members->begin()->second : value;
}

Value WrapIfNull(Value content) {
  if (!content.is_null() && &Unwrap(content) == &content) return content;
  return Value::Object{{"some", std::move(content)}};
}

void FailToDecode(const Value& value, const std::type_info& type) {
  throw std::invalid_argument(Concat(Abridged(value.ToJson()),
                                     " is not a value of the type ",
                                     Abridged(TypeName(type))));
}

const Value::Array& ItemsOf(const Value& value, const std::type_info& type,
                            std::optional<std::size_t> size) {
  const Value::Array* items = value.AsArray();
  if (items == nullptr || size.value_or(items->size()) != items->size()) {
    FailToDecode(value, type);
  }
  return *items;
}

std::optional<long double> RealOf(const Value& value) {
  using Limits = std::numeric_limits<double>;
  for (const double special :
       {Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity()}) {
    if (value.AsString() && value == special) return special;
  }
  return value.AsNumber();
}

}  // namespace plumbline::internal
