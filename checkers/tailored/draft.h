// An order of a container's calls that respects real time, but need not be
// legal, and a measure of how far it is from legal.
//
// Each call has a *level*. In a queue, a push's is the number of pushes before
// it, and a pop's or peek's the number of pops. In a stack it is the number of
// items under the one that the call touches. Each pop and peek is matched with
// a push of its value. The order is legal if each is at its push's level while
// that item is in, and the sizes fit. In a priority queue there is no matching:
// a call counts the larger and the equal items that are in.
//
// A call's *fault* is by how much its numbers miss. When two neighbours change
// places only their own numbers change, so that is quick to weigh.

#ifndef PLUMBLINE_CHECKERS_TAILORED_DRAFT_H_
#define PLUMBLINE_CHECKERS_TAILORED_DRAFT_H_

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

class Draft {
 public:
  struct Spot {
    Use use;
    std::uint32_t place = 0;
    std::int32_t size = 0;  // Of the container, just before.
    std::int32_t level = 0;
    std::int32_t equal = 0;
    UseId mate = kNoUse;  // A push's pop; a pop's or a peek's push.
    UseId peek = kNoUse;  // A push's first; a peek's next.
    std::int32_t weight = 1;
  };

  // `order` has at least as many pushes as pops of each value, and a push of
  // each value that is peeked at. Each of its pops has a value.
  Draft(const Uses& uses, std::vector<UseId> order);

  const std::vector<UseId>& order() const { return order_; }
  const Spot& operator[](UseId id) const { return spots_[id]; }
  std::int32_t& weight(UseId id) { return spots_[id].weight; }

  int Fault(UseId id) const;

  // Calls `visit` for `id` and for each call whose fault depends on its place.
  template <typename Visit>
  void ForDependents(UseId id, const Visit& visit) const {
    visit(id);
    visits_ += 2;
    const Spot& spot = spots_[id];
    if (spot.use.does != Does::kPush) return;
    if (spot.mate != kNoUse) visit(spot.mate);
    for (UseId peek = spot.peek; peek != kNoUse; peek = spots_[peek].peek) {
      visit(peek);
      ++visits_;
    }
  }
  // About how many there have been since it was last asked.
  std::uint64_t TakeVisits() { return std::exchange(visits_, 0); }

  // These give the change in the sum of the weighted faults. The call at
  // `place` must not precede the next.
  std::int64_t Swap(std::uint32_t place);
  // `a` and `b` are pushes of one value. They exchange their pops.
  std::int64_t ExchangePops(UseId a, UseId b);
  // `push` has the value that `peek` saw.
  std::int64_t Redirect(UseId peek, UseId push);

  UseId PushOf(UseId id) const {
    return spots_[id].use.does == Does::kPush ? id : spots_[id].mate;
  }

 private:
  void Count();
  void CountPriorities(ValueId values);
  void Match(ValueId values);
  void AddPeek(UseId peek, UseId push);
  // `spot` gains `other` as a call before it, or with -1 loses it.
  void Meet(Spot& spot, const Spot& other, int sign) const;
  std::int64_t Cost(UseId id) const;

  const Leaves leaves_;
  const std::int32_t capacity_;
  std::vector<UseId> order_;
  std::vector<Spot> spots_;
  mutable std::uint64_t visits_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_DRAFT_H_
