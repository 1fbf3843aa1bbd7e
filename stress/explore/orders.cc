#include "plumbline/stress/explore/orders.h"

#include <algorithm>
#include <array>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

using Role = OrderSite::Role;

Strength BitsFor(Role role) {
  if (role == Role::kLoad || role == Role::kFailure)
    return kAcquiring | kSequential;
  return (role == Role::kStore ? 0 : kAcquiring) | kReleasing | kSequential;
}

std::string NameOfSite(const OrderSite& site) {
  constexpr std::array kNames = {"load",
                                 "store",
                                 "read-modify-write",
                                 "compare-exchange",
                                 "failure order of the compare-exchange",
                                 "fence"};
  return Concat("the ", kNames.at(static_cast<int>(site.role)), " at ",
                site.line);
}

const char* NameOfOrder(Strength strength) {
  constexpr std::array kNames = {"relaxed", "acquire", "release", "acq_rel"};
  return (strength & kSequential) != 0
             ? "seq_cst"
             : kNames.at(strength & (kAcquiring | kReleasing));
}

}  // namespace

Strength StrengthOf(std::memory_order order) {
  switch (order) {
    case std::memory_order_relaxed:
      return 0;
    case std::memory_order_consume:
    case std::memory_order_acquire:
      return kAcquiring;
    case std::memory_order_release:
      return kReleasing;
    case std::memory_order_acq_rel:
      return kAcquiring | kReleasing;
    default:
      return kAcquiring | kReleasing | kSequential;
  }
}

std::memory_order OrderOf(Strength strength) {
  constexpr std::array kOrders = {
      std::memory_order_relaxed, std::memory_order_acquire,
      std::memory_order_release, std::memory_order_acq_rel};
  return (strength & kSequential) != 0
             ? std::memory_order_seq_cst
             : kOrders.at(strength & (kAcquiring | kReleasing));
}

Strength OrderSite::Lacking() const {
  const bool takes_a_fence = role != Role::kFence && role != Role::kFailure;
  return (BitsFor(role) & ~written) | (takes_a_fence ? kFencedAfter : 0);
}

std::size_t NoteSite(OrderSites& sites, std::string_view line, Role role,
                     Strength written) {
  auto site = std::ranges::find_if(sites, [&](const OrderSite& known) {
    return known.role == role && known.line == line;
  });
  if (site == sites.end())
    site = sites.insert(site, {std::string(line), role, written});
  site->written &= written;
  return site - sites.begin();
}

std::string DescribeChanges(OrderSites sites) {
  // By file, and then by the line's number.
  std::ranges::stable_sort(sites, {}, [](const OrderSite& site) {
    return std::tuple(site.line.substr(0, site.line.rfind(':')),
                      site.line.size(), site.line);
  });
  std::vector<std::string> changes;
  for (const OrderSite& site : sites) {
    if ((site.added & ~kFencedAfter) != 0)
      changes.push_back(Concat(NameOfSite(site), " is ",
                               NameOfOrder(site.written | site.added)));
    if ((site.added & kFencedAfter) != 0)
      changes.push_back(Concat("a seq_cst fence follows ", NameOfSite(site)));
  }
  std::string text;
  for (std::size_t i = 0; i < changes.size(); ++i)
    text += Concat(i == 0                   ? ""
                   : i + 1 < changes.size() ? ", "
                                            : " and ",
                   changes[i]);
  return text;
}

}  // namespace plumbline::internal
