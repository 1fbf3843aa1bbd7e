// The catalogue, by family.

#ifndef PLUMBLINE_STRESS_CATALOG_ENTRIES_H_
#define PLUMBLINE_STRESS_CATALOG_ENTRIES_H_

#include <vector>

#include "plumbline/stress/catalog/catalog.h"

namespace plumbline::internal {

std::vector<CatalogEntry> TasEntries();
std::vector<CatalogEntry> ConsensusEntries(int k);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_ENTRIES_H_
