// The two segment trees that tell the stack monitor what a removal uncovers.

#ifndef PLUMBLINE_CHECKERS_MONITORS_WATCH_TREES_H_
#define PLUMBLINE_CHECKERS_MONITORS_WATCH_TREES_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace plumbline::internal {

// A count for each place, which reports the places where it is 0 or less.
class CoverCounts {
 public:
  static constexpr std::int64_t kRetire = std::int64_t{1} << 40;

  explicit CoverCounts(const std::vector<std::int64_t>& counts)
      : leaves_(std::bit_ceil(counts.size() + 2)),
        least_(2 * leaves_, kRetire) {
    std::copy(counts.begin(), counts.end(), &least_[leaves_ + 1]);
    for (std::size_t node = leaves_; --node > 0;) {
      least_[node] = 0;
      Pull(node);
    }
  }

  // Takes 1 from the places in [from, to).
  void Lower(std::size_t from, std::size_t to) {
    if (from >= to) return;
    std::size_t left = leaves_ + from;
    std::size_t right = leaves_ + to + 1;
    while ((left ^ right) != 1) {
      least_[left ^ 1] -= static_cast<std::int64_t>(1 - left % 2);
      least_[right ^ 1] -= static_cast<std::int64_t>(right % 2);
      Pull(left /= 2);
      Pull(right /= 2);
    }
    while ((left /= 2) > 0) Pull(left);
  }

  // Adds `raise(place)` to each such place, until there are none.
  template <typename Raise>
  void Report(const Raise& raise, std::size_t node = 1,
              std::int64_t above = 0) {
    if (above + least_[node] > 0) return;
    if (node >= leaves_) {
      while (above + least_[node] <= 0)
        least_[node] += raise(node - leaves_ - 1);
      return;
    }
    Report(raise, 2 * node, above + least_[node]);
    Report(raise, 2 * node + 1, above + least_[node]);
    Pull(node);
  }

 private:
  void Pull(std::size_t node) {
    const std::int64_t least = std::min(least_[2 * node], least_[2 * node + 1]);
    least_[node] += least;
    least_[2 * node] -= least;
    least_[2 * node + 1] -= least;
  }

  const std::size_t leaves_;
  // The least count under a node, less the least under its parent.
  std::vector<std::int64_t> least_;
};

// Closed intervals of places, each waiting to be hit once.
class Watchers {
 public:
  struct Window {
    std::uint32_t from;
    std::uint32_t to;
    std::uint32_t tag;
  };

  Watchers(const std::vector<Window>& windows, std::size_t places)
      : leaves_(std::bit_ceil(windows.size())),
        begun_(places + 1),
        tags_(windows.size()),
        end_(2 * leaves_) {
    for (const Window& window : windows) ++begun_[window.from + 1];
    for (std::size_t place = 1; place < places; ++place)
      begun_[place] += begun_[place - 1];
    for (const Window& window : windows) {
      const std::uint32_t leaf = begun_[window.from]++;
      tags_[leaf] = window.tag;
      end_[leaves_ + leaf] = window.to + 1;
    }
    for (std::size_t node = leaves_; --node > 0;) Pull(node);
  }

  // Removes the windows that hold `place`, and gives `hit` their tags.
  template <typename Hit>
  void Strike(std::size_t place, const Hit& hit) {
    // The subtrees that make up the windows that begin by then.
    if (begun_[place] == leaves_) return Take(1, place, hit);
    for (std::size_t node = leaves_ + begun_[place]; node > 1; node /= 2) {
      if (node % 2 == 0 || end_[node - 1] <= place) continue;
      Take(node - 1, place, hit);
      for (std::size_t above = node / 2; above > 0 && Pull(above);) above /= 2;
    }
  }

 private:
  // Returns whether it changed.
  bool Pull(std::size_t node) {
    const std::uint32_t end = std::max(end_[2 * node], end_[2 * node + 1]);
    return std::exchange(end_[node], end) != end;
  }

  template <typename Hit>
  void Take(std::size_t node, std::size_t place, const Hit& hit) {
    if (end_[node] <= place) return;
    if (node >= leaves_) {
      end_[node] = 0;
      return hit(tags_[node - leaves_]);
    }
    Take(2 * node, place, hit);
    Take(2 * node + 1, place, hit);
    Pull(node);
  }

  const std::size_t leaves_;
  std::vector<std::uint32_t> begun_;  // How many begin at or before a place.
  std::vector<std::uint32_t> tags_;
  std::vector<std::uint32_t> end_;  // Past the furthest window under a node.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_WATCH_TREES_H_
