#include "plumbline/core/formats/jepsen/event_order.h"

#include <algorithm>
#include <limits>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace plumbline::internal {
namespace {

using Events = std::vector<LoggedEvent>;

constexpr long double kLongAgo = std::numeric_limits<long double>::lowest();

bool Invokes(const LoggedEvent& event) {
  return event.type == LoggedEvent::Type::kInvoke;
}

template <typename Field>
const LoggedEvent* FirstWithout(const Events& events, Field field) {
  const auto found = std::ranges::find_if(events, [&](const LoggedEvent& e) {
    return !(e.*field).has_value() && !IsNemesis(e.process);
  });
  return found == events.end() ? nullptr : &*found;
}

// An event of the nemesis that lacks it stays with the one before.
template <typename Field>
absl::Status SortBy(Field field, std::string_view name, Events& events) {
  if (const LoggedEvent* lacking = FirstWithout(events, field)) {
    return Within(lacking->text,
                  BadInput("the event has no :", name,
                           " to be ordered by; "
                           "--order-by file takes the file's order"));
  }
  for (std::size_t i = 1; i < events.size(); ++i) {
    if (!(events[i].*field).has_value())
      events[i].*field = events[i - 1].*field;
  }
  std::ranges::stable_sort(events, {}, field);
  return absl::OkStatus();
}

bool IndexesAscend(const Events& events) {
  std::int64_t last = -1;
  return std::ranges::all_of(events, [&last](const LoggedEvent& event) {
    // Jepsen gives -1 to an event that it has not numbered.
    return event.index.value_or(-1) < 0 || IsNemesis(event.process) ||
           std::exchange(last, *event.index) < *event.index;
  });
}

absl::Status SortByIndex(Events& events) {
  absl::flat_hash_set<std::int64_t> seen;
  for (const LoggedEvent& event : events) {
    if (!event.index || IsNemesis(event.process) ||
        seen.insert(*event.index).second)
      continue;
    return event.At("index",
                    BadInput("two events have the :index ", *event.index,
                             "; give --order-by file or --order-by time"));
  }
  return SortBy(&LoggedEvent::index, "index", events);
}

// An event that its :time puts elsewhere: the end of a call that was over
// before an earlier one in the file began; or, if the file shows no two calls
// together, the start of one that overlaps another. All have a time.
const LoggedEvent* Displaced(const Events& events) {
  struct Open {
    long double time;
    long double latest_start_of_earlier;
  };
  absl::flat_hash_map<Value, Open> open;
  long double latest_start = kLongAgo;  // Both of the calls that have ended.
  long double latest_end = kLongAgo;
  const LoggedEvent* overlapping = nullptr;
  bool shows_overlap = false;
  for (const LoggedEvent& event : events) {
    if (IsNemesis(event.process)) continue;
    if (Invokes(event)) {
      shows_overlap |= !open.empty();
      open[event.process] = {*event.time, latest_start};
      if (*event.time < latest_end && overlapping == nullptr)
        overlapping = &event;
    } else if (const auto call = open.extract(event.process)) {
      if (*event.time < call.mapped().latest_start_of_earlier) return &event;
      latest_start = std::max(latest_start, call.mapped().time);
      latest_end = std::max(latest_end, *event.time);
    }
  }
  return shows_overlap ? nullptr : overlapping;
}

absl::Status OrderUnasked(Events& events, Source& source) {
  if (!IndexesAscend(events)) {
    if (absl::Status sorted = SortByIndex(events); !sorted.ok()) return sorted;
  }
  const LoggedEvent* displaced =
      FirstWithout(events, &LoggedEvent::time) == nullptr ? Displaced(events)
                                                          : nullptr;
  if (displaced == nullptr) return absl::OkStatus();
  if (FirstWithout(events, &LoggedEvent::index) == nullptr &&
      displaced->index >= 0) {
    source.WarnOnce(displaced->line,
                    "the events' :time contradicts their :index, which is "
                    "used; --order-by time takes the other");
    return absl::OkStatus();
  }
  return displaced->At(
      "time", BadInput("the events' :time contradicts their order in the "
                       "file; give --order-by time or --order-by file"));
}

// Equal times are concurrent.
void StampByTime(Events& events) {
  Stamp stamp = 0;
  for (std::size_t i = 0; i < events.size(); ++i) {
    if (i > 0 && events[i].time != events[i - 1].time) ++stamp;
    events[i].stamp = stamp;
  }
}

}  // namespace

absl::Status PutInOrder(Events& events, Source& source) {
  const std::string& by = source.options().order_by;
  // What a rearranged file has lost is not just what came last.
  if (source.cut_off() &&
      (by == "time" || (by != "file" && !IndexesAscend(events))))
    return BadInput(
        "the file was cut off and is not in the order of its "
        "events, so a lost one might explain anything");
  absl::Status status;
  if (by == "time") {
    status = SortBy(&LoggedEvent::time, "time", events);
    StampByTime(events);
    return status;
  }
  if (by == "index") status = SortByIndex(events);
  if (by == "auto") status = OrderUnasked(events, source);
  Stamp stamp = 0;
  for (LoggedEvent& event : events) event.stamp = stamp++;
  return status;
}

}  // namespace plumbline::internal
