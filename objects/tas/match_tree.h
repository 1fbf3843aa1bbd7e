// A binary tree of two-process test-and-sets, labelled as in Hoepman's
// appendix. The root is level 1. At level l, process p plays the match named
// by its l - 1 lowest bits, on the side given by the next bit.

#ifndef PLUMBLINE_OBJECTS_TAS_MATCH_TREE_H_
#define PLUMBLINE_OBJECTS_TAS_MATCH_TREE_H_

#include <bit>
#include <cstddef>
#include <vector>

#include "plumbline/objects/tas/tromp_vitanyi.h"

namespace plumbline::internal {

class MatchTree {
 public:
  explicit MatchTree(int processes)
      : levels_(std::countr_zero(std::bit_ceil<unsigned>(processes))),
        matches_((std::size_t{1} << levels_) - 1) {}

  int levels() const { return levels_; }

  TasResult Play(int process, int level) {
    return Match(process, level).TestAndSet(Side(process, level));
  }

  void Reset(int process, int level) {
    Match(process, level).Reset(Side(process, level));
  }

  void Wash() {
    for (TrompVitanyi& match : matches_) match.Wash();
  }

 private:
  static int Side(int process, int level) {
    return (process >> (level - 1)) & 1;
  }

  TrompVitanyi& Match(int process, int level) {
    const int width = 1 << (level - 1);
    return matches_[(width - 1) + (process % width)];
  }

  int levels_;
  std::vector<TrompVitanyi> matches_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_TAS_MATCH_TREE_H_
