// Decides a queue with no capacity and any values. With no pending calls, its
// time grows in line with the length, and exponentially only in the number of
// values that overlap.
//
// The k-th push and the k-th pop are of one item. So it places them together,
// with the item's peeks, and never holds the queue's contents: a way is just
// the set of calls placed. If each call takes effect as early as it can, the
// calls fit their intervals exactly when none is placed before one that
// precedes it, except that a pop or peek may go before the push of a later item
// if no empty answer comes between.

#ifndef PLUMBLINE_CHECKERS_TAILORED_QUEUE_SEARCH_H_
#define PLUMBLINE_CHECKERS_TAILORED_QUEUE_SEARCH_H_

#include <memory>
#include <vector>

#include "plumbline/checkers/search/turns.h"
#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

// It passes over any capacity, and its order has no refused pushes.
std::unique_ptr<Search> MakeQueueSearch(const Uses& uses, Budget& budget,
                                        std::size_t width = 4);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_QUEUE_SEARCH_H_
