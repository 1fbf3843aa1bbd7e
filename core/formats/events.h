// A history as calls and returns in order, for the formats that have no stamps.

#ifndef PLUMBLINE_CORE_FORMATS_EVENTS_H_
#define PLUMBLINE_CORE_FORMATS_EVENTS_H_

#include <algorithm>
#include <tuple>
#include <vector>

#include "plumbline/core/base/text.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct Event {
  Stamp stamp;
  bool returns;
  OpIndex op;
};

// At one stamp the calls come first, since equal stamps are concurrent.
inline std::vector<Event> EventsOf(const History& history) {
  std::vector<Event> events;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Operation& op = history[index];
    events.push_back({op.call, false, index});
    if (!op.pending) events.push_back({op.ret, true, index});
  }
  std::ranges::sort(events, {}, [](const Event& event) {
    return std::tuple(event.stamp, event.returns, event.op);
  });
  return events;
}

// A writer's error.
inline absl::Status NoFormFor(const History& history, const Operation& op) {
  return BadInput("it has no form for ", Describe(history, op));
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_EVENTS_H_
