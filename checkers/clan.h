// Decides any well-formed `tas` history in O(n log n), by Hoepman's conditions
// ("Long-Lived Test-And-Set Using Bounded Space", section 2.4). With a -> b for
// "a returns before b is called" and R(y) the reset of the winner y:
//
//   T1  No two winners x, y have both x -> R(y) and y -> R(x).
//   T2  Each loser overlaps the time of a winner that can have beaten it.
//
// Why it is right. A winner must hold the token from its return to the call of
// its reset. T1 says that these stretches are disjoint, so sorting them gives
// the only possible order of winners. Between two neighbours y and z the token
// can pass without a break, unless R(y) -> z: then it is free from R(y)'s
// return to z's call in every linearization. A loser needs one instant at which
// the token is held, so T2 fails exactly for a loser inside such a gap.
// Otherwise each loser joins the first winner that it can, its clan, and the
// clans in turn are the linearization.
//
// The paper has neither pending calls nor equal stamps:
// - A pending reset is one that returns at infinity.
// - A pending test_and_set that won is never reset, so it can only be the last
//   winner; the one called first explains every loser that another would.
// - Winners whose stretches are all the same instant can stand in any order.
//   Only the first and the last of them touch a gap, and they are chosen so.

#ifndef PLUMBLINE_CHECKERS_CLAN_H_
#define PLUMBLINE_CHECKERS_CLAN_H_

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

CheckResult CheckClans(const BoundHistory& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_CLAN_H_
