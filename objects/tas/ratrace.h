// Adaptive one-shot test-and-set: RatRace, by Alistarh, Attiya, Gilbert,
// Giurgiu and Guerraoui (DISC 2010), in the linear-space form of Giakkoupis and
// Woelfel (PODC 2012). Its steps grow with the logarithm of the number of
// callers, whatever n is.
//
// A caller goes down a tree of randomized splitters until one stops it, then
// climbs back, playing a three-process match at each node. The tree is only
// log n high. Whoever falls off a leaf enters an elimination path, one for each
// log n leaves, whose winner climbs the tree from a leaf; whoever falls off
// that enters a backup path too long for n callers to fall off.

#ifndef PLUMBLINE_OBJECTS_TAS_RATRACE_H_
#define PLUMBLINE_OBJECTS_TAS_RATRACE_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "plumbline/core/registers.h"
#include "plumbline/objects/tas/splitter.h"
#include "plumbline/objects/tas/tas.h"
#include "plumbline/objects/tas/tromp_vitanyi.h"

namespace plumbline {
namespace internal {

// A row of splitters. A caller moves right until one stops it or sends it left,
// which loses; once stopped, it has to win each match on its way back. Each
// node holds back a caller, so k nodes are enough for k callers.
class EliminationPath {
 public:
  explicit EliminationPath(std::size_t length) : nodes_(length) {}

  // Nothing if the caller fell off the end.
  std::optional<TasResult> Run(int process);
  void Wash();

 private:
  struct Node {
    Splitter splitter;
    TrompVitanyi match;  // Who stopped here, against who comes from the right.
  };

  std::vector<Node> nodes_;
};

}  // namespace internal

class RatRace {
 public:
  explicit RatRace(int processes);

  TasResult TestAndSet(int process);
  void Wash();

 private:
  struct Node {
    internal::Splitter splitter;
    TrompVitanyi children;  // The winner from the left against the right.
    TrompVitanyi summit;    // The winner of that against who stopped here.
  };

  TasResult Race(int process);
  TasResult LeaveTree(int process, std::size_t leaf);
  TasResult Climb(std::size_t node, int side);

  const std::size_t height_;
  const std::size_t first_leaf_;
  Register<bool, "race_resolved"> resolved_;
  std::vector<Node> tree_;  // The root is 1; the children of i are 2i, 2i + 1.
  std::vector<internal::EliminationPath> paths_;
  internal::EliminationPath backup_;
  TrompVitanyi final_;  // The tree's winner against the backup path's.
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_TAS_RATRACE_H_
