#include "plumbline/checkers/tailored/cells.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace plumbline::internal {

// A cell is mostly made soon after its newest part. So its chain is one near
// that part's id, and the chains in use stay in the cache.
CellId& Cells::ChainOf(const Cell& cell) {
  std::uint64_t hash = 0;
  for (const std::uint32_t word : cell)
    hash = (std::rotl(hash, 32) ^ word) * 0x9e3779b97f4a7c15;
  const std::uint64_t place = std::ranges::max(cell) + (hash >> 52);
  return chains_[place & (chains_.size() - 1)];
}

CellId Cells::Of(const Cell& cell) {
  // GCC would call memcmp for the arrays' own ==.
  const auto is = [&cell](const Cell& other) {
    return other[0] == cell[0] && other[1] == cell[1] && other[2] == cell[2];
  };
  if (is({})) return 0;
  for (CellId id = ChainOf(cell); id != 0; id = cells_[id].next) {
    if (is(cells_[id].cell)) return id;
  }
  if (cells_.size() == chains_.size()) Grow();
  const auto id = static_cast<CellId>(cells_.size());
  cells_.push_back({cell, std::exchange(ChainOf(cell), id)});
  return id;
}

void Cells::Grow() {
  if (cells_.size() > UINT32_MAX / 2)
    throw OutOfBudget("the search met more than 2^31 states");
  // Twice, since the old and the new exist together for a moment.
  memory_.Charge(cells_.size() * (sizeof(CellId) + 2 * sizeof(Linked)));
  chains_.assign(2 * cells_.size(), 0);
  for (CellId id = 1; id < cells_.size(); ++id)
    cells_[id].next = std::exchange(ChainOf(cells_[id].cell), id);
}

}  // namespace plumbline::internal
