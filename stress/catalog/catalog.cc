#include "plumbline/stress/catalog/catalog.h"

#include <algorithm>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/catalog/entries.h"

namespace plumbline::internal {

std::vector<CatalogEntry> Catalog(int k) {
  std::vector<CatalogEntry> entries = TasEntries();
  for (CatalogEntry& entry : ConsensusEntries(k)) {
    entries.push_back(std::move(entry));
  }
  std::stable_partition(
      entries.begin(), entries.end(),
      [](const CatalogEntry& entry) { return !entry.broken(); });
  return entries;
}

absl::StatusOr<CatalogEntry> FindObject(std::string_view name, int k) {
  std::string names;
  for (CatalogEntry& entry : Catalog(k)) {
    if (entry.target.name == name) return std::move(entry);
    AppendToList(names, entry.target.name);
  }
  return BadInput("unknown object ", Quoted(name), "; the objects are ", names);
}

}  // namespace plumbline::internal
