// Memory orders as an input: the atomic operations of the user's source, and
// how much stronger or weaker than written each is to be run.

#ifndef PLUMBLINE_STRESS_EXPLORE_ORDERS_H_
#define PLUMBLINE_STRESS_EXPLORE_ORDERS_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

// A set of these bits.
using Strength = std::uint8_t;
inline constexpr Strength kAcquiring = 1;
inline constexpr Strength kReleasing = 2;
inline constexpr Strength kSequential = 4;
inline constexpr Strength kFencedAfter = 8;  // By a seq_cst fence.
inline constexpr Strength kAsWritten = 0xff;

Strength StrengthOf(std::memory_order order);
std::memory_order OrderOf(Strength strength);
const char* NameOfOrder(Strength strength);

// All the operations of one kind on one line.
struct OrderSite {
  enum class Role : std::uint8_t {
    kLoad,
    kStore,
    kUpdate,
    kCompare,  // A compare-exchange that succeeds.
    kFailure,  // One that fails.
    kFence,
  };

  auto Fields() {
    return std::tie(line, role, written, strongest, added, kept);
  }

  // The bits that would change anything.
  Strength Lacking() const;
  // The orders below `strongest`. None comes after a stronger one.
  std::vector<Strength> WeakerOrders() const;
  std::string Name() const;  // "the store at ring.h:20".

  std::string line;  // "ring.h:20".
  Role role = Role::kLoad;
  Strength written = 0;    // What all of them have.
  Strength strongest = 0;  // What any of them has.
  // Each runs with (its own & kept) | added.
  Strength added = 0;
  Strength kept = kAsWritten;
};

using OrderSites = std::vector<OrderSite>;

// Adds it if it is new, and returns its index.
std::size_t NoteSite(OrderSites& sites, std::string_view line,
                     OrderSite::Role role, Strength written);

void MergeSites(const OrderSites& more, OrderSites& sites);

// By file, and then by the line's number.
void SortByPlace(OrderSites& sites);

// Null if none is run weaker than it is written.
const OrderSite* FindWeakened(const std::optional<OrderSites>& sites);

// A schedule that was found with a weakened site replays only with it, so the
// header's "weakened" names that.
void AttachWeakened(const OrderSite& site, History& history);
absl::StatusOr<std::optional<OrderSite>> WeakenedIn(const History& history);

// "the store at ring.h:20 is release and the load at ring.h:29 is acquire".
std::string DescribeChanges(OrderSites sites);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_ORDERS_H_
