// Runs a test that has passed again with each order weakened in turn, to learn
// which it needs.

#ifndef PLUMBLINE_STRESS_EXPLORE_AUDIT_H_
#define PLUMBLINE_STRESS_EXPLORE_AUDIT_H_

#include <optional>
#include <vector>

#include "plumbline/stress/explore/exploration.h"

namespace plumbline::internal {

struct AuditedSite {
  struct Trial {
    Verdict verdict() const {
      return outcome.ok() ? outcome->report.result.verdict
                          : Verdict::kUndecided;
    }

    Strength order;
    absl::StatusOr<Explored> outcome;
  };

  OrderSite site;
  // The weakest first, and up to the first that passes.
  std::vector<Trial> trials;
};

struct Audit {
  // In the order of their lines, without those that are relaxed already.
  std::vector<AuditedSite> sites;
  // Either ends it early. The first is a violation that a trial met, and that
  // needs no weaker order.
  std::optional<Explored> failure_as_written;
  bool interrupted = false;
};

Audit AuditOrders(const Venue& venue, const ExploreOptions& options,
                  OrderSites sites);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_AUDIT_H_
