#include "plumbline/cli/core_shape.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {
namespace {

std::string WithoutDigits(std::string text) {
  std::erase_if(text, [](char letter) { return absl::ascii_isdigit(letter); });
  return text;
}

// Numbers become 0, 1, 2 and so on, as they are met.
Value Renamed(const Value& value, std::map<std::string, std::size_t>& names) {
  if (value.AsNumber())
    return names.try_emplace(value.ToJson(), names.size()).first->second;
  if (value.AsArray() == nullptr) return value;
  Value::Array items;
  for (const Value& item : *value.AsArray())
    items.push_back(Renamed(item, names));
  return items;
}

absl::StatusOr<History> CoreOf(const ResultLine& violation) {
  const Value core = violation.At("core");
  if (core.AsArray() == nullptr) return BadInput("it has no core");
  std::string text = R"({"plumbline":1})";
  for (const Value& op : *core.AsArray())
    absl::StrAppend(&text, "\n", op.ToJson());
  return ParseHistory(text, {.format = "native"});
}

}  // namespace

std::string CoreShape(const ResultLine& violation) {
  const absl::StatusOr<History> core = CoreOf(violation);
  if (!core.ok()) return WithoutDigits(violation.Text("reason"));
  std::vector<Stamp> calls;
  std::vector<Stamp> returns;
  for (const Operation& op : *core) {
    calls.push_back(op.call);
    returns.push_back(op.ret);
  }
  std::sort(calls.begin(), calls.end());
  std::sort(returns.begin(), returns.end());

  // In an interval order, how many come before and after each call fixes which.
  std::vector<std::tuple<std::ptrdiff_t, std::ptrdiff_t, std::string, OpIndex>>
      places;
  std::vector<Value> contents;
  for (OpIndex index = 0; index < core->size(); ++index) {
    const Operation& op = (*core)[index];
    const std::span<const Value> args = core->args(op);
    contents.emplace_back(Value::Array{core->name(op),
                                       Value::Array(args.begin(), args.end()),
                                       op.pending, op.result});
    places.emplace_back(
        std::ranges::lower_bound(returns, op.call) - returns.begin(),
        calls.end() - std::ranges::upper_bound(calls, op.ret),
        WithoutDigits(contents.back().ToJson()), index);
  }
  std::sort(places.begin(), places.end());
  std::map<std::string, std::size_t> names;
  std::string shape = violation.Text("model");
  for (const auto& [before, after, kind, index] : places)
    shape += Concat(" ", before, " ", after, " ",
                    Renamed(contents[index], names).ToJson());
  return shape;
}

}  // namespace plumbline::internal
