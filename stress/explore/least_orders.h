// Finds a least strengthening of memory orders under which no known failure
// recurs, and a short sample finds no new one.
//
// It starts from the strongest orders, and takes back all that it can. Stronger
// orders only remove executions, so whatever it keeps is needed: without it, a
// schedule has failed.

#ifndef PLUMBLINE_STRESS_EXPLORE_LEAST_ORDERS_H_
#define PLUMBLINE_STRESS_EXPLORE_LEAST_ORDERS_H_

#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/judge.h"

namespace plumbline::internal {

// How it may go past release and acquire.
enum class Remedy : std::uint8_t { kSeqCst, kFences };

struct LeastOrders {
  enum class Outcome : std::uint8_t { kFound, kNoneHelps, kGaveUp };

  auto Fields() { return std::tie(outcome, sites, failures); }

  Outcome outcome = Outcome::kGaveUp;
  OrderSites sites{};
  std::vector<Failure> failures{};  // Those given, and those that it met.
};

// Samples have `operations` for each thread.
LeastOrders FindLeastOrders(Host& host, const ExploreOptions& options,
                            std::span<const std::uint64_t> operations,
                            Remedy remedy, std::vector<Failure> failures);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_LEAST_ORDERS_H_
