// Runs a test that has passed again with each order weakened in turn, to learn
// which it needs.

#ifndef PLUMBLINE_STRESS_EXPLORE_AUDIT_H_
#define PLUMBLINE_STRESS_EXPLORE_AUDIT_H_

#include <vector>

#include "plumbline/stress/explore/exploration.h"

namespace plumbline::internal {

struct AuditedSite {
  struct Trial {
    Strength order;
    absl::StatusOr<Explored> outcome;
  };

  OrderSite site;
  // The weakest first, and up to the first that passes.
  std::vector<Trial> trials;
};

// In the order of their lines, without those that are relaxed already. An
// interrupt ends it after the trial that it cuts short.
std::vector<AuditedSite> AuditOrders(const Venue& venue,
                                     const ExploreOptions& options,
                                     OrderSites sites);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_AUDIT_H_
