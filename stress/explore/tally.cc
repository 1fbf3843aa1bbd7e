#include "plumbline/stress/explore/tally.h"

#include <algorithm>
#include <utility>

namespace plumbline::internal {
namespace {

void Unite(std::vector<std::string>& all, std::vector<std::string> more) {
  for (std::string& each : more) {
    const auto place = std::ranges::lower_bound(all, each);
    if (place == all.end() || *place != each)
      all.insert(place, std::move(each));
  }
}

}  // namespace

void SearchTally::Observe(const Execution& execution) {
  Host& host = execution.host();
  counts = execution.counts();
  provisos.assign(host.provisos.begin(), host.provisos.end());
  sites = host.orders.value_or(OrderSites());
  coverage = host.Covered();
  hidden_atomics = host.HiddenAtomicsRun(/*with_fences=*/false);
}

void SearchTally::Add(SearchTally part) {
  schedules += part.schedules;
  operations += part.operations;
  effort += part.effort;
  judged += part.judged;
  left_waiting += part.left_waiting;
  MergeSites(part.sites, sites);
  coverage.Merge(std::move(part.coverage));
  counts.steps += part.counts.steps;
  counts.accesses_in_calls += part.counts.accesses_in_calls;
  counts.longest_call = std::max(counts.longest_call, part.counts.longest_call);
  counts.anyone_waited |= part.counts.anyone_waited;
  counts.weak_orders |= part.counts.weak_orders;
  counts.spare_threads_used =
      std::max(counts.spare_threads_used, part.counts.spare_threads_used);
  Unite(bounds, std::move(part.bounds));
  Unite(provisos, std::move(part.provisos));
  Unite(hidden_atomics, std::move(part.hidden_atomics));
  max_flips = part.max_flips;
  if (part.sample.has_value()) sample = std::move(part.sample);
  failure = std::move(part.failure);
  error = std::move(part.error);
}

Allowance SearchTally::RestOf(Allowance allowance) const {
  const auto spend = [](std::uint64_t& most, std::uint64_t spent) {
    if (most != Target::kNoLimit) most -= std::min(most, spent);
  };
  spend(allowance.schedules, schedules);
  spend(allowance.effort, effort);
  return allowance;
}

}  // namespace plumbline::internal
