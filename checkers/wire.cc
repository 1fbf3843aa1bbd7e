#include "plumbline/checkers/wire.h"

#include <cstdint>
#include <utility>

namespace plumbline::internal {
namespace {

enum class WireTag : std::uint8_t {
  kNull,
  kBool,
  kInt,
  kLarge,
  kReal,
  kString,
  kArray,
  kObject
};

template <typename Result>
auto FieldsOfResult(Result& result) {
  return std::tie(result.verdict, result.reason, result.culprits, result.order,
                  result.calls_at_fault, result.model, result.engine,
                  result.warnings);
}

}  // namespace

void WireWriter::Put(std::string_view text) {
  Put(text.size());
  bytes += text;
}

void WireReader::Get(std::string& text) {
  const auto size = Take<std::size_t>();
  text = bytes_.substr(0, size);
  bytes_.remove_prefix(size);
}

void WireWriter::Put(const Value& value) {
  if (const auto truth = value.AsBool()) return (*this)(WireTag::kBool, *truth);
  if (const auto integer = value.AsInt())
    return (*this)(WireTag::kInt, *integer);
  if (const auto number = value.AsNumber()) {
    if (*number >= 0x1p63L && *number < 0x1p64L)
      return (*this)(WireTag::kLarge, static_cast<std::uint64_t>(*number));
    return (*this)(WireTag::kReal, static_cast<double>(*number));
  }
  if (const auto text = value.AsString())
    return (*this)(WireTag::kString, *text);
  if (const auto* items = value.AsArray())
    return (*this)(WireTag::kArray, *items);
  if (value.is_null()) return Put(WireTag::kNull);
  (*this)(WireTag::kObject, value.AsObject()->size());
  for (const auto& [key, member] : *value.AsObject()) (*this)(key, member);
}

void WireReader::Get(Value& value) {
  switch (Take<WireTag>()) {
    case WireTag::kNull:
      value = nullptr;
      return;
    case WireTag::kBool:
      value = Take<bool>();
      return;
    case WireTag::kInt:
      value = Take<std::int64_t>();
      return;
    case WireTag::kLarge:
      value = Take<std::uint64_t>();
      return;
    case WireTag::kReal:
      value = Take<double>();
      return;
    case WireTag::kString:
      value = Take<std::string>();
      return;
    case WireTag::kArray:
      value = Take<Value::Array>();
      return;
    case WireTag::kObject:
      break;
  }
  Value::Object members;
  for (auto left = Take<std::size_t>(); left > 0; --left)
    Get(members[Take<std::string>()]);
  value = std::move(members);
}

void WireWriter::Put(const History& history) {
  (*this)(Value(history.header()), history.size());
  for (const Operation& op : history) {
    const std::span<const Value> args = history.args(op);
    (*this)(op.process, history.name(op),
            Value::Array(args.begin(), args.end()), op.call, op.ret, op.result,
            op.line, op.pending);
  }
}

void WireReader::Get(History& history) {
  history = {};
  const auto header = Take<Value>();
  history.header() = *header.AsObject();
  for (auto left = Take<std::size_t>(); left > 0; --left) {
    const auto process = Take<std::int64_t>();
    const auto name = Take<std::string>();
    const auto args = Take<Value::Array>();
    Operation& op = history.Add(process, name, args, Take<Stamp>());
    (*this)(op.ret, op.result, op.line, op.pending);
  }
}

void WireWriter::Put(const CheckResult& result) {
  std::apply(std::ref(*this), FieldsOfResult(result));
}
void WireReader::Get(CheckResult& result) {
  std::apply(std::ref(*this), FieldsOfResult(result));
}

void WireWriter::Put(const absl::Status& status) {
  (*this)(status.code(), std::string(status.message()));
}

void WireReader::Get(absl::Status& status) {
  const auto code = Take<absl::StatusCode>();
  status = absl::Status(code, Take<std::string>());
}

}  // namespace plumbline::internal
