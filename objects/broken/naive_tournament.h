// Broken on purpose: the tournament with no door, from section 6 of Tromp and
// Vitanyi. From three processes on, a caller can lose to one that goes on to
// lose to a third, which started only after the first had returned (T2).

#ifndef PLUMBLINE_OBJECTS_BROKEN_NAIVE_TOURNAMENT_H_
#define PLUMBLINE_OBJECTS_BROKEN_NAIVE_TOURNAMENT_H_

#include <algorithm>

#include "plumbline/objects/tas/match_tree.h"
#include "plumbline/objects/tas/tas.h"

namespace plumbline::internal {

class NaiveTournament {
 public:
  explicit NaiveTournament(int processes) : tree_(std::max(2, processes)) {}

  TasResult TestAndSet(int process) {
    for (int level = tree_.levels(); level > 0; --level) {
      if (tree_.Play(process, level) == TasResult::kLost) {
        Descend(process, level + 1);
        return TasResult::kLost;
      }
    }
    return TasResult::kWon;
  }

  void Reset(int process) { Descend(process, 1); }

 private:
  // Gives back the matches won, from `level` down to the leaf.
  void Descend(int process, int level) {
    for (; level <= tree_.levels(); ++level) tree_.Reset(process, level);
  }

  MatchTree tree_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_BROKEN_NAIVE_TOURNAMENT_H_
