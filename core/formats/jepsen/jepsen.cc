#include "plumbline/core/formats/jepsen/jepsen.h"

#include <utility>

#include "absl/container/flat_hash_map.h"
#include "plumbline/core/formats/jepsen/event_order.h"
#include "plumbline/core/formats/jepsen/nemesis.h"
#include "plumbline/core/formats/jepsen/workload.h"
#include "plumbline/core/formats/process_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<std::vector<LoggedCall>> PairUp(
    const std::vector<LoggedEvent>& events, Source& source) {
  ProcessNames processes;
  for (const LoggedEvent& event : events)
    processes.Note(event.process, event.line);
  processes.AssignNumbers(source);
  std::vector<LoggedCall> calls;
  absl::flat_hash_map<Value, std::size_t> open_call_of_process;
  for (const LoggedEvent& event : events) {
    const auto error = [&event](const auto&... parts) {
      return Within(
          event.text,
          BadInput("process ", Abridged(event.process.ToJson()), parts...));
    };
    if (event.type == LoggedEvent::Type::kInvoke) {
      const auto [open, added] =
          open_call_of_process.try_emplace(event.process, calls.size());
      if (!added) {
        return error(" invokes again while its call on line ",
                     calls[open->second].invocation->line, " is still open");
      }
      calls.push_back({processes.NumberOf(event.process), &event});
      continue;
    }
    const auto open = open_call_of_process.extract(event.process);
    if (open.empty()) {
      return error(
          " completes a call that it did not invoke; expected an :invoke "
          "first");
    }
    LoggedCall& call = calls[open.mapped()];
    const std::string& invoked = call.invocation->name;
    if (invoked != event.name && Squashed(invoked) != Squashed(event.name)) {
      return error(" completes ", Quoted(event.name), " but invoked ",
                   Quoted(invoked), " on line ", call.invocation->line);
    }
    if (event.type != LoggedEvent::Type::kInfo) call.ending = &event;
  }
  return calls;
}

}  // namespace

absl::Status JepsenEvents::Add(const Value& event, std::string_view text,
                               std::uint32_t line) {
  absl::StatusOr<LoggedEvent> read = ToLoggedEvent(event, text, line, source_);
  if (!read.ok()) return Within(text, read.status());
  events_.push_back(*std::move(read));
  return absl::OkStatus();
}

absl::StatusOr<History> JepsenEvents::Finish() && {
  if (absl::Status sorted = PutInOrder(events_, source_); !sorted.ok())
    return sorted;
  absl::StatusOr<Value::Array> notes = TakeNemesisEvents(events_);
  if (!notes.ok()) return notes.status();
  const absl::StatusOr<std::vector<LoggedCall>> calls =
      PairUp(events_, source_);
  if (!calls.ok()) return calls.status();
  absl::StatusOr<History> history = ToOperations(*calls, source_);
  if (history.ok() && !notes->empty())
    history->header()["annotations"] = *std::move(notes);
  return history;
}

}  // namespace plumbline::internal
