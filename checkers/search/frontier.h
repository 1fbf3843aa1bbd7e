// Goes through the returns in order, and keeps every way in which the history
// so far can have gone. Its memory follows the concurrency, and its time grows
// in line with the length, wherever a fault lies.
//
// A call is linearized only when a return forces it (Lowe's just-in-time
// linearization). A way is a state and two sets of open calls: those that are
// *owed* a place, and those that are still *usable*.
// - An update is owed and usable until it is taken. A pending one is not owed.
// - A read-only call is owed until it is legal, and never needs to be usable.
// - An overwriting or blind call is no longer owed once one that overwrites is
//   taken, since it can have gone just before that, unseen. It stays usable.
// - A blind call that would leave an unseen state can wait until it is due.
//
// A way that has the state of another, owes no more and can use no less, can do
// all that the other can. Only such best ways are kept.

#ifndef PLUMBLINE_CHECKERS_SEARCH_FRONTIER_H_
#define PLUMBLINE_CHECKERS_SEARCH_FRONTIER_H_

#include <cstdint>
#include <memory>

#include "plumbline/checkers/search/problem.h"

namespace plumbline::internal {

// Which pending calls have been used can make very many ways. Two of these
// forget that, and so can give only one of the verdicts.
enum class Pendings : std::uint8_t {
  kExact,
  kReusable,  // Each is usable again after every return. It only refutes.
  kThrifty,   // Of ways otherwise alike, one that used the fewest. It only
              // proves.
};

std::unique_ptr<Search> MakeFrontierSearch(Problem& problem, Pendings pendings);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_FRONTIER_H_
