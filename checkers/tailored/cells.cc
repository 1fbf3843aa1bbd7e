#include "plumbline/checkers/tailored/cells.h"

#include <algorithm>
#include <bit>

namespace plumbline::internal {

CellId& Cells::Find(const Cell& cell) {
  std::uint64_t hash = 0;
  for (const std::uint32_t word : cell)
    hash = (std::rotl(hash, 32) ^ word) * 0x9e3779b97f4a7c15;
  std::size_t place = hash >> (64 - std::countr_zero(table_.size()));
  while (table_[place] != 0 && cells_[table_[place]] != cell)
    place = (place + 1) & (table_.size() - 1);
  return table_[place];
}

CellId Cells::Of(const Cell& cell) {
  if (cell == Cell{}) return 0;
  if (2 * cells_.size() > table_.size()) {
    const std::size_t places = std::max<std::size_t>(64, 2 * table_.size());
    if (places > UINT32_MAX)
      throw OutOfBudget("the search met more than 2^30 states");
    memory_.Charge((places - table_.size()) * (sizeof(CellId) + sizeof(Cell)));
    table_.assign(places, 0);
    for (CellId id = 1; id < cells_.size(); ++id) Find(cells_[id]) = id;
  }
  CellId& id = Find(cell);
  if (id == 0) {
    id = static_cast<CellId>(cells_.size());
    cells_.push_back(cell);
  }
  return id;
}

}  // namespace plumbline::internal
