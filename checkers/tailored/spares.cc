#include "plumbline/checkers/tailored/spares.h"

namespace plumbline::internal {

void Spares::Add(std::uint32_t kind, UseId call) {
  if (calls_[kind].empty()) kinds_.push_back(kind);
  calls_[kind].push_back(call);
}

UseId Spares::Next(Spent spent, std::uint32_t kind, UseId due) const {
  const std::vector<UseId>& calls = calls_[kind];
  if (calls.empty() || calls[0] > due) return kNoUse;
  CellId cell = spent.counts;
  for (std::uint64_t path = std::uint64_t{kind} + 1; path > 1; path /= 2)
    cell = cells_[cell][path % 2];
  const std::uint32_t used = cells_[cell][2];
  return used < calls.size() && calls[used] <= due ? calls[used] : kNoUse;
}

CellId Spares::Raise(CellId cell, std::uint64_t path) {
  Cells::Cell raised = cells_[cell];
  if (path == 1) {
    ++raised[2];
  } else {
    raised[path % 2] = Raise(raised[path % 2], path / 2);
  }
  return cells_.Of(raised);
}

}  // namespace plumbline::internal
