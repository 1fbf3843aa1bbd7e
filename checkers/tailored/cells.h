// Triples of numbers, each kept once. A structure that is built of them shares
// its parts with others, and two are equal exactly when their ids are.

#ifndef PLUMBLINE_CHECKERS_TAILORED_CELLS_H_
#define PLUMBLINE_CHECKERS_TAILORED_CELLS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "plumbline/checkers/budget.h"

namespace plumbline::internal {

using CellId = std::uint32_t;

class Cells {
 public:
  using Cell = std::array<std::uint32_t, 3>;

  // The cell of three zeros has the id 0.
  explicit Cells(Budget& budget) : memory_(budget) {}

  CellId Of(const Cell& cell);
  const Cell& operator[](CellId id) const { return cells_[id].cell; }
  std::size_t size() const { return cells_.size(); }

 private:
  struct Linked {
    Cell cell;
    CellId next;
  };

  CellId& ChainOf(const Cell& cell);
  void Grow();

  MemoryAccount memory_;
  std::vector<Linked> cells_ = {Linked{}};
  std::vector<CellId> chains_ = {0};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_CELLS_H_
