#include "plumbline/core/formats/convert.h"

#include <algorithm>

#include "plumbline/core/formats/events.h"
#include "plumbline/core/formats/format_table.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

// Notes in `lost` what differs though no verdict depends on it.
absl::Status CompareCalls(const History& given, const History& copy,
                          std::string& lost) {
  const std::vector<Event> events = EventsOf(given);
  const std::vector<Event> copied = EventsOf(copy);
  std::vector<OpIndex> twin(given.size());
  bool same_processes = true;
  bool same_stamps = true;
  for (std::size_t i = 0; i < events.size(); ++i) {
    const Operation& op = given[events[i].op];
    if (i == copied.size() || events[i].returns != copied[i].returns)
      return NoFormFor(given, op);
    const Operation& other = copy[copied[i].op];
    if (!events[i].returns) twin[events[i].op] = copied[i].op;
    if (twin[events[i].op] != copied[i].op ||
        given.name(op) != copy.name(other) || op.result != other.result ||
        op.pending != other.pending ||
        !std::ranges::equal(given.args(op), copy.args(other))) {
      return NoFormFor(given, op);
    }
    same_processes &= op.process == other.process;
    same_stamps &=
        given.Original(events[i].stamp) == copy.Original(copied[i].stamp);
  }
  if (copied.size() != events.size()) return BadInput("it would gain calls");
  const Value* model = FromHeader(given, "model");
  if (!same_processes && model != nullptr && *model == "producer-queue")
    return BadInput("it has no form for the processes, which this model needs");
  if (!same_processes) AppendToList(lost, "the processes' numbers");
  if (!same_stamps) AppendToList(lost, "the stamps, but for their order");
  return absl::OkStatus();
}

absl::Status CompareHeaders(const History& given, const History& copy,
                            std::string& lost) {
  const auto member = [](const History& history, std::string_view key) {
    const Value* value = FromHeader(history, key);
    return value != nullptr ? *value : Value();
  };
  if (HasWaitingCalls(given.header()) && !HasWaitingCalls(copy.header()))
    return BadInput("it has no form for calls that wait");
  for (const char* key :
       {"initial", "capacity", "spurious", "result_of", kCutOff}) {
    if (member(given, key) != member(copy, key))
      return BadInput("it has no form for the ", key, " ",
                      Abridged(member(given, key).ToJson()));
  }
  for (const auto& [key, value] : given.header()) {
    if (key == kIndependent || value == member(copy, key)) continue;
    if (key == "model" && copy.header().contains(key))
      return BadInput("it would name another model");
    AppendToList(lost, Concat("the header's ", Quoted(key)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> Convert(
    const History& history, std::string_view format,
    const std::function<void(const std::string&)>& warn) {
  const absl::StatusOr<const Format*> found = FindFormat(format);
  if (!found.ok()) return found.status();
  absl::StatusOr<std::string> text = (*found)->write(history);
  if (format == "native") return text;
  const std::string refusal = Concat(format, " cannot hold this history");
  if (!text.ok()) return At(refusal, text.status());
  const bool needs_flag =
      HasIndependentKeys(history) && format != "csv" && format != "json";
  const absl::StatusOr<History> copy =
      ParseHistory(*text, {.format = std::string(format),
                           .independent = needs_flag,
                           .literal = true});
  if (!copy.ok())
    return At(refusal, At("it would not read back", copy.status()));
  std::string lost;
  absl::Status same = CompareCalls(history, *copy, lost);
  same.Update(CompareHeaders(history, *copy, lost));
  if (!same.ok()) return At(refusal, same);
  if (!lost.empty()) warn(Concat(format, " leaves out ", lost));
  if (needs_flag) warn("the result must be checked with --independent");
  return text;
}

}  // namespace plumbline::internal
