#include "plumbline/core/formats/trace.h"

#include <algorithm>

#include "plumbline/core/annotations.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/lanes.h"

namespace plumbline::internal {
namespace {

std::string Microseconds(Stamp from, Stamp to) {
  const std::uint64_t nanoseconds = static_cast<std::uint64_t>(to) - from;
  return Concat(nanoseconds / 1000, ".",
                absl::Dec(nanoseconds % 1000, absl::kZeroPad3));
}

}  // namespace

absl::StatusOr<std::string> WriteTrace(const History& history) {
  const auto annotations = AnnotationsOf(history);
  if (!annotations.ok()) return annotations.status();
  Stamp first = std::numeric_limits<Stamp>::max();
  Stamp last = std::numeric_limits<Stamp>::min();
  for (const Annotation& annotation : *annotations)
    first = std::min(first, annotation.start);
  for (const Operation& op : history) {
    if (op.ret < op.call)
      return BadInput("a call returns before it starts: ",
                      Describe(history, op));
    first = std::min(first, op.call);
    last = std::max(last, op.pending ? op.call : op.ret);
  }
  std::string events;
  const auto add = [&](const std::string& timing, const Value& name,
                       std::size_t track, const Value::Object& args) {
    events += Concat(events.empty() ? "\n" : ",\n", "{", timing,
                     R"(,"pid":1,"tid":)", track + 1, R"(,"name":)",
                     name.ToJson(), R"(,"args":)", Value(args).ToJson(), "}");
  };
  const auto slice = [first](Stamp start, Stamp end) {
    return Concat(R"("ph":"X","ts":)", Microseconds(first, start), R"(,"dur":)",
                  Microseconds(start, end));
  };
  const Lanes lanes = AssignLanes(history);
  for (std::size_t lane = 0; lane < lanes.lanes.size(); ++lane) {
    const std::optional<std::int64_t> process = lanes.lanes[lane].process;
    add(R"("ph":"M")", "thread_name", lane,
        {{"name", process ? CallerName(history, *process) : "calls"}});
  }
  for (const OpIndex index : OrderByCall(history)) {
    const Operation& op = history[index];
    add(slice(op.call, op.pending ? last : op.ret),
        CallText(history, op) + (op.pending ? " pending" : ResultText(op)),
        lanes.lane_of_op[index], {{"process", op.process}, {"line", op.line}});
  }
  // Instants, since slices on one track would have to nest.
  if (!annotations->empty())
    add(R"("ph":"M")", "thread_name", lanes.lanes.size(),
        {{"name", "annotations"}});
  for (const Annotation& annotation : *annotations) {
    add(Concat(R"("ph":"i","s":"t","ts":)",
               Microseconds(first, annotation.start)),
        annotation.text, lanes.lanes.size(),
        {{"process", annotation.process ? Value(*annotation.process) : Value()},
         {"end", history.Original(annotation.end)}});
  }
  return Concat(R"({"displayTimeUnit":"ns","traceEvents":[)", events, "\n]}\n");
}

}  // namespace plumbline::internal
