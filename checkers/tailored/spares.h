// The pending calls, in kinds that the model cannot tell apart, and which of
// them an order has used. Of a kind, the earliest is as good as any.

#ifndef PLUMBLINE_CHECKERS_TAILORED_SPARES_H_
#define PLUMBLINE_CHECKERS_TAILORED_SPARES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "plumbline/checkers/tailored/cells.h"
#include "plumbline/checkers/tailored/timetable.h"

namespace plumbline::internal {

// Equal exactly when the same calls are used.
struct Spent {
  bool operator==(const Spent&) const = default;

  CellId counts = 0;  // A binary trie of the kinds.
  std::uint32_t total = 0;
};

class Spares {
 public:
  Spares(std::size_t kinds, Budget& budget) : calls_(kinds), cells_(budget) {}

  // In order of call.
  void Add(std::uint32_t kind, UseId call);

  // Those that have any calls, by their first.
  std::span<const std::uint32_t> kinds() const { return kinds_; }

  // The first unused one, if it starts by `due`; else kNoUse.
  UseId Next(Spent spent, std::uint32_t kind, UseId due) const;
  Spent Spend(Spent spent, std::uint32_t kind) {
    return {Raise(spent.counts, std::uint64_t{kind} + 1), spent.total + 1};
  }

 private:
  CellId Raise(CellId cell, std::uint64_t path);

  std::vector<std::vector<UseId>> calls_;
  std::vector<std::uint32_t> kinds_;
  Cells cells_;  // Each is two branches and a count.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_SPARES_H_
