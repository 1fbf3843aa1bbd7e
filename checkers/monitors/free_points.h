// The points from 0 to some last one that no interval covers yet: a bit for
// each, under a tree of bits that tells which words have any.

#ifndef PLUMBLINE_CHECKERS_MONITORS_FREE_POINTS_H_
#define PLUMBLINE_CHECKERS_MONITORS_FREE_POINTS_H_

#include <bit>
#include <cstdint>
#include <vector>

#include "plumbline/checkers/monitors/ranks.h"

namespace plumbline::internal {

// Intervals are open, so 0 and the last point stay free.
class FreePoints {
 public:
  explicit FreePoints(Rank last) {
    for (std::size_t bits = std::size_t{last} + 1; levels_.empty() || bits > 1;
         bits = levels_.back().size()) {
      levels_.emplace_back((bits + 63) / 64, ~std::uint64_t{0});
    }
  }

  // The first at or after `point`.
  Rank Next(Rank point) const {
    std::size_t level = 0;
    while (levels_[level][point / 64] >> (point % 64) == 0) {
      point = point / 64 + 1;
      ++level;
    }
    point += std::countr_zero(levels_[level][point / 64] >> (point % 64));
    while (level-- > 0)
      point = 64 * point + std::countr_zero(levels_[level][point]);
    return point;
  }

  // The last at or before `point`.
  Rank Previous(Rank point) const {
    std::size_t level = 0;
    while (levels_[level][point / 64] << (63 - point % 64) == 0) {
      point = point / 64 - 1;
      ++level;
    }
    point -= std::countl_zero(levels_[level][point / 64] << (63 - point % 64));
    while (level-- > 0)
      point = 64 * point + 63 - std::countl_zero(levels_[level][point]);
    return point;
  }

  // Covers those strictly between.
  void Cover(Rank from, Rank to) {
    if (from >= to) return;
    for (Rank point = Next(from + 1); point < to; point = Next(point)) {
      Rank bit = point;
      for (std::vector<std::uint64_t>& words : levels_) {
        words[bit / 64] &= ~(std::uint64_t{1} << (bit % 64));
        if (words[bit / 64] != 0) break;
        bit /= 64;
      }
    }
  }

 private:
  std::vector<std::vector<std::uint64_t>> levels_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_FREE_POINTS_H_
