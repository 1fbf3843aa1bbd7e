// The order of a Jepsen history's events.
//
// Jepsen numbers its events as it logs them, so :index decides. Its :time is
// taken a moment apart, and may differ from that order. But both put a call's
// effect between its two events, so in a file that is as it was logged they
// cannot put two whole calls in opposite orders.

#ifndef PLUMBLINE_CORE_FORMATS_JEPSEN_EVENT_ORDER_H_
#define PLUMBLINE_CORE_FORMATS_JEPSEN_EVENT_ORDER_H_

#include <vector>

#include "absl/status/status.h"
#include "plumbline/core/formats/jepsen/logged_event.h"

namespace plumbline::internal {

// Sorts them by ReadOptions::order_by, and gives each its stamp. Under "auto"
// it fails if the file seems rearranged and has no :index to undo that.
absl::Status PutInOrder(std::vector<LoggedEvent>& events, Source& source);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_JEPSEN_EVENT_ORDER_H_
