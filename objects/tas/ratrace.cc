#include "plumbline/objects/tas/ratrace.h"

#include <algorithm>
#include <bit>

namespace plumbline {
namespace {

using enum TasResult;
using internal::Direction;

// The sides of a match.
constexpr int kStoppedHere = 0;
constexpr int kFromFurtherOn = 1;
constexpr int kFromTree = 0;
constexpr int kFromBackup = 1;

}  // namespace

namespace internal {

std::optional<TasResult> EliminationPath::Run(int process) {
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    const Direction direction = nodes_[node].splitter.Split(process);
    if (direction == Direction::kRight) continue;
    if (direction == Direction::kLeft) return kLost;
    if (nodes_[node].match.TestAndSet(kStoppedHere) == kLost) return kLost;
    for (std::size_t back = node; back-- > 0;) {
      if (nodes_[back].match.TestAndSet(kFromFurtherOn) == kLost) return kLost;
    }
    return kWon;
  }
  return std::nullopt;
}

void EliminationPath::Wash() {
  for (Node& node : nodes_) {
    node.splitter.Wash();
    node.match.Wash();
  }
}

}  // namespace internal

RatRace::RatRace(int processes)
    : height_(
          std::max(1, std::countr_zero(std::bit_ceil<unsigned>(processes)))),
      first_leaf_(std::size_t{1} << height_),
      tree_(2 * first_leaf_),
      backup_(processes) {
  for (std::size_t leaf = 0; leaf < first_leaf_; leaf += height_) {
    paths_.emplace_back(4 * height_);
  }
}

TasResult RatRace::TestAndSet(int process) {
  if (resolved_.Read()) return kLost;
  const TasResult result = Race(process);
  // In the paper only losers write this. The winner does too, so that nobody
  // who calls again can race twice.
  resolved_.Write(true);
  return result;
}

TasResult RatRace::Race(int process) {
  std::size_t node = 1;
  while (tree_[node].splitter.Split(process) != Direction::kStop) {
    if (node >= first_leaf_) return LeaveTree(process, node - first_leaf_);
    node = 2 * node + (FlipCoin() ? 1 : 0);
  }
  return Climb(node, kStoppedHere);
}

TasResult RatRace::LeaveTree(int process, std::size_t leaf) {
  const std::size_t path = leaf / height_;
  const std::optional<TasResult> result = paths_[path].Run(process);
  if (result == kLost) return kLost;
  // A leaf has no children, so their side of its match is free for a path.
  if (result == kWon) return Climb(first_leaf_ + path, kFromFurtherOn);
  if (backup_.Run(process) != kWon) return kLost;
  return final_.TestAndSet(kFromBackup);
}

TasResult RatRace::Climb(std::size_t node, int side) {
  if (tree_[node].summit.TestAndSet(side) == kLost) return kLost;
  for (; node > 1; node /= 2) {
    Node& parent = tree_[node / 2];
    const auto child = static_cast<int>(node % 2);
    if (parent.children.TestAndSet(child) == kLost) return kLost;
    if (parent.summit.TestAndSet(kFromFurtherOn) == kLost) return kLost;
  }
  return final_.TestAndSet(kFromTree);
}

void RatRace::Wash() {
  for (std::size_t node = 1; node < tree_.size(); ++node) {
    tree_[node].splitter.Wash();
    if (node < first_leaf_) tree_[node].children.Wash();
    tree_[node].summit.Wash();
  }
  for (internal::EliminationPath& path : paths_) path.Wash();
  backup_.Wash();
  final_.Wash();
  resolved_.Write(false);
}

}  // namespace plumbline
