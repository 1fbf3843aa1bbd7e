// Runs atomic operations with the orders that Host::orders gives their lines.

#ifndef PLUMBLINE_STRESS_RUNTIME_REORDERING_H_
#define PLUMBLINE_STRESS_RUNTIME_REORDERING_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/explore/orders.h"

namespace plumbline::internal {

class Thread;

class Reordering {
 public:
  // For the operation that the thread is in: what to run it with.
  Strength StrengthFor(const Thread& thread, OrderSite::Role role,
                       std::memory_order written);

  // When Sites has changed its numbers.
  void ForgetSites() { known_.clear(); }

 private:
  // Indices into Host::orders; none for an operation that is not the user's.
  absl::flat_hash_map<std::tuple<std::uint32_t, OrderSite::Role, Strength>,
                      std::optional<std::size_t>>
      known_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_REORDERING_H_
