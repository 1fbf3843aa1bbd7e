// Lowe's memo: the configurations from which the search has failed.
//
// Keys are stored and compared whole, so a collision costs time and nothing
// else. Forgetting one is harmless too: the search only fails from it again.
// The memo uses that to hold just the part of the history that the search is
// in, so that its size follows the concurrency and not the length.

#ifndef PLUMBLINE_CHECKERS_SEARCH_DEAD_ENDS_H_
#define PLUMBLINE_CHECKERS_SEARCH_DEAD_ENDS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "plumbline/checkers/budget.h"

namespace plumbline::internal {

class DeadEnds {
 public:
  // `key_words` words, of which the first is not zero.
  using Key = std::span<const std::uint64_t>;

  // The positions that share a table, and are forgotten together.
  static constexpr std::size_t kSegmentLength = 128;

  // Positions run from 0 to `last_position`. A key belongs to one position.
  DeadEnds(std::size_t last_position, std::size_t key_words, Budget& budget);

  // Each takes `position` to be where the search now is.
  bool Contains(std::size_t position, Key key);
  void Add(std::size_t position, Key key);

 private:
  // An open-addressing table.
  struct Segment {
    std::vector<std::uint64_t> words;
    std::size_t capacity = 0;
    std::size_t count = 0;
    int times_forgotten = 0;
  };

  Segment& MoveTo(std::size_t position);
  void Forget(Segment& segment);
  void Grow(Segment& segment);
  // Where `key` is, or the empty place where it would go.
  std::uint64_t* Find(Segment& segment, Key key) const;

  const std::size_t key_words_;
  Budget& budget_;
  MemoryAccount memory_;
  std::vector<Segment> segments_;
  // Only the segments from `first_` to `last_` hold anything.
  std::size_t first_ = 0;
  std::size_t last_ = 0;
  std::size_t reach_ = 2;  // How far from the search a segment is kept.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SEARCH_DEAD_ENDS_H_
