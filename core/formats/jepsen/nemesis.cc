#include "plumbline/core/formats/jepsen/nemesis.h"

#include <string>

#include "absl/container/flat_hash_set.h"

namespace plumbline::internal {
namespace {

std::string NoteOf(const LoggedEvent& event) {
  const std::string value(
      event.value.AsString().value_or(event.value.ToJson()));
  return Printable(
      Abridged(Concat(event.process.AsString().value_or("nemesis"), ": ",
                      event.name, event.value.is_null() ? "" : " " + value)));
}

}  // namespace

absl::StatusOr<Value::Array> TakeNemesisEvents(
    std::vector<LoggedEvent>& events) {
  using enum LoggedEvent::Type;
  absl::flat_hash_set<Value> clients;
  absl::flat_hash_set<std::string> operations;
  for (const LoggedEvent& event : events) {
    if (event.type == kInfo || IsNemesis(event.process)) continue;
    clients.insert(event.process);
    operations.insert(event.name);
  }
  Value::Array notes;
  const LoggedEvent* begun = nullptr;
  for (const LoggedEvent& event : events) {
    if (clients.contains(event.process)) continue;
    if (operations.contains(event.name) &&
        (event.type != kInfo || !IsNemesis(event.process))) {
      return Within(event.text,
                    BadInput("the event is a ", Quoted(event.name),
                             ", but its process is no client; expected a "
                             "client's :invoke first"));
    }
    // The nemesis logs each action twice, as it begins and as it ends.
    const bool ends = begun != nullptr && begun->name == event.name &&
                      begun->process == event.process;
    if (ends) notes.pop_back();
    notes.emplace_back(Value::Object{
        {"start", ends ? begun->stamp : event.stamp},
        {"end", event.stamp},
        {"text", NoteOf(ends && event.value.is_null() ? *begun : event)}});
    begun = ends ? nullptr : &event;
  }
  std::erase_if(events, [&clients](const LoggedEvent& event) {
    return !clients.contains(event.process);
  });
  return notes;
}

}  // namespace plumbline::internal
