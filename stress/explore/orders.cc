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

constexpr std::array kOrderNames = {"relaxed", "acquire", "release", "acq_rel"};
// In a header.
constexpr std::array kRoleKeys = {"load",    "store",   "update",
                                  "compare", "failure", "fence"};

}  // namespace

const char* NameOfOrder(Strength strength) {
  return (strength & kSequential) != 0
             ? "seq_cst"
             : kOrderNames.at(strength & (kAcquiring | kReleasing));
}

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

std::vector<Strength> OrderSite::WeakerOrders() const {
  const Strength has = strongest & BitsFor(role);
  std::vector<Strength> weaker;
  for (Strength order = 0; order < std::min(has, kSequential); ++order) {
    if ((order & ~has) == 0) weaker.push_back(order);
  }
  return weaker;
}

std::string OrderSite::Name() const {
  constexpr std::array kNames = {"load",
                                 "store",
                                 "read-modify-write",
                                 "compare-exchange",
                                 "failure order of the compare-exchange",
                                 "fence"};
  return Concat("the ", kNames.at(static_cast<int>(role)), " at ", line);
}

std::size_t NoteSite(OrderSites& sites, std::string_view line, Role role,
                     Strength written) {
  auto site = std::ranges::find_if(sites, [&](const OrderSite& known) {
    return known.role == role && known.line == line;
  });
  if (site == sites.end())
    site = sites.insert(site, {std::string(line), role, written});
  site->written &= written;
  site->strongest |= written;
  return site - sites.begin();
}

void MergeSites(const OrderSites& more, OrderSites& sites) {
  for (const OrderSite& site : more)
    sites[NoteSite(sites, site.line, site.role, site.written)].strongest |=
        site.strongest;
}

void SortByPlace(OrderSites& sites) {
  std::ranges::stable_sort(sites, {}, [](const OrderSite& site) {
    return std::tuple(site.line.substr(0, site.line.rfind(':')),
                      site.line.size(), site.line, site.role);
  });
}

const OrderSite* FindWeakened(const std::optional<OrderSites>& sites) {
  if (!sites.has_value()) return nullptr;
  const auto found = std::ranges::find_if(
      *sites, [](const OrderSite& site) { return site.kept != kAsWritten; });
  return found != sites->end() ? &*found : nullptr;
}

void AttachWeakened(const OrderSite& site, History& history) {
  history.header()["weakened"] =
      Value::Array{site.line, kRoleKeys.at(static_cast<int>(site.role)),
                   NameOfOrder(site.kept)};
}

absl::StatusOr<std::optional<OrderSite>> WeakenedIn(const History& history) {
  const Value* value = FromHeader(history, "weakened");
  if (value == nullptr) return std::nullopt;
  const Value::Array* parts = value->AsArray();
  if (parts != nullptr && parts->size() == 3) {
    const auto index_in = [](const auto& names, const Value& name) {
      return static_cast<std::size_t>(
          std::ranges::find(names, name.AsString().value_or("")) -
          names.begin());
    };
    const std::optional<std::string_view> line = (*parts)[0].AsString();
    const std::size_t role = index_in(kRoleKeys, (*parts)[1]);
    const std::size_t order = index_in(kOrderNames, (*parts)[2]);
    if (line.has_value() && role < kRoleKeys.size() &&
        order < kOrderNames.size())
      return OrderSite{.line = std::string(*line),
                       .role = static_cast<Role>(role),
                       .kept = static_cast<Strength>(order)};
  }
  return BadInput(
      R"(the header's weakened must be like ["ring.h:20","store","relaxed"], not )",
      Abridged(value->ToJson()));
}

std::string DescribeChanges(OrderSites sites) {
  SortByPlace(sites);
  std::vector<std::string> changes;
  for (const OrderSite& site : sites) {
    if ((site.added & ~kFencedAfter) != 0)
      changes.push_back(
          Concat(site.Name(), " is ", NameOfOrder(site.written | site.added)));
    if ((site.added & kFencedAfter) != 0)
      changes.push_back(Concat("a seq_cst fence follows ", site.Name()));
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
