#include "plumbline/stress/explore/audit.h"

#include <utility>

#include "plumbline/core/base/stop_request.h"

namespace plumbline::internal {

std::vector<AuditedSite> AuditOrders(const Venue& venue,
                                     const ExploreOptions& options,
                                     OrderSites sites) {
  SortByPlace(sites);
  std::vector<AuditedSite> audited;
  for (const OrderSite& site : sites) {
    const std::vector<Strength> orders = site.WeakerOrders();
    if (orders.empty()) continue;
    auto& trials = audited.emplace_back(AuditedSite{site, {}}).trials;
    for (const Strength order : orders) {
      Venue weakened = venue;
      weakened.orders = {site};
      weakened.orders->front().kept = order;
      trials.push_back({order, ExploreAt(std::move(weakened), options)});
      if (StopRequested()) return audited;
      const absl::StatusOr<Explored>& outcome = trials.back().outcome;
      if (outcome.ok() &&
          outcome->report.result.verdict == Verdict::kLinearizable)
        break;
    }
  }
  return audited;
}

}  // namespace plumbline::internal
