// The updates that led to each way of the frontier search, as a tree.

#ifndef PLUMBLINE_CHECKERS_SEARCH_TRAILS_H_
#define PLUMBLINE_CHECKERS_SEARCH_TRAILS_H_

#include <cstdint>
#include <vector>

#include "plumbline/checkers/search/problem.h"
#include "plumbline/checkers/search/ways.h"

namespace plumbline::internal {

class Trails {
 public:
  explicit Trails(Problem& problem)
      : problem_(problem), memory_(problem.budget), steps_(1) {}

  // `trail` and then `entry`, taken when `opened` calls had started. 0 is the
  // empty trail.
  std::uint32_t Extend(std::uint32_t trail, EntryId entry, EntryId opened);

  // Now and then frees the trails that none of `ways` is on, and renumbers.
  void Tidy(Ways& ways);

  // The linearization: the trail, with the calls that went without a step.
  std::vector<OpIndex> OrderOf(std::uint32_t trail) const;

 private:
  struct Step {
    std::uint32_t before;
    EntryId entry;
    EntryId opened;
  };

  Problem& problem_;
  MemoryAccount memory_;
  std::vector<Step> steps_;
  std::size_t tidy_at_ = 4096;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_TRAILS_H_
