#include "plumbline/stress/explore/fix.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "plumbline/checkers/wire.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/least_orders.h"
#include "plumbline/stress/explore/search.h"
#include "plumbline/stress/explore/workers.h"

namespace plumbline::internal {
namespace {

bool IsSlowToRepeat(const Failure& failure) {
  return failure.fault == Fault::Kind::kStuck ||
         failure.fault == Fault::Kind::kDeath;
}

class FixFinder {
 public:
  FixFinder(const Venue& venue, ExploreOptions options,
            std::uint64_t operations_each, std::uint64_t schedules,
            std::vector<Failure> failures, std::vector<std::string>& places)
      : venue_(venue),
        options_(std::move(options)),
        operations_each_(operations_each),
        failures_(std::move(failures)),
        places_(places) {
    // A fault that showed early does not need all of a long run to show again.
    constexpr std::uint64_t kPlenty = 200'000;
    options_.on_history = nullptr;
    if (options_.schedules.has_value() || options_.duration.has_value())
      options_.schedules =
          std::min(options_.schedules.value_or(Target::kNoLimit),
                   std::max(kPlenty, 20 * schedules) * options_.shard.count);
  }

  std::string Run() && {
    const std::optional<Fix> fix = Find(Remedy::kSeqCst);
    if (none_helps_) return kNoOrderHelps;
    if (!fix.has_value()) return "";
    const auto is_seq_cst = [](const OrderSite& site) {
      return (site.added & kSequential) != 0;
    };
    if (std::ranges::none_of(fix->sites, is_seq_cst))
      return Concat("The test ", fix->text, ".");
    std::string text = Concat(
        "Release and acquire are not enough: only seq_cst or a fence helps. "
        "The test ",
        fix->text, ".");
    if (const std::optional<Fix> other = Find(Remedy::kFences);
        other.has_value() &&
        DescribeChanges(other->sites) != DescribeChanges(fix->sites))
      text += Concat(" Or it ", other->text, ".");
    return text;
  }

  static constexpr const char* kNoOrderHelps =
      "No memory order helps: it fails even if all of yours are seq_cst.";

 private:
  struct Fix {
    OrderSites sites;
    std::string text;
  };

  std::optional<Fix> Find(Remedy remedy) {
    constexpr int kMostTries = 10;
    for (int tries = 0; tries < kMostTries; ++tries) {
      LeastOrders least = Propose(remedy);
      none_helps_ = least.outcome == LeastOrders::Outcome::kNoneHelps &&
                    !least.sites.empty();
      const std::string changes = DescribeChanges(least.sites);
      if (least.outcome != LeastOrders::Outcome::kFound || changes.empty())
        break;
      failures_ = std::move(least.failures);

      Venue changed = venue_;
      changed.orders = least.sites;
      absl::StatusOr<Searched> trial =
          SearchSchedules(changed, options_, operations_each_, nullptr);
      if (!trial.ok() || trial->limit == "interrupt") break;
      if (!trial->failure.has_value())
        return Fix{std::move(least.sites),
                   Concat("passes ", Counted(trial->schedules, "schedule"),
                          " if ", changes)};
      if (trial->failure->result.verdict != Verdict::kViolation ||
          IsSlowToRepeat(*trial->failure))
        break;
      failures_.push_back(*std::move(trial->failure));
    }
    return std::nullopt;
  }

  LeastOrders Propose(Remedy remedy) {
    LeastOrders least;
    Venue venue = venue_;
    for (const Failure& failure : failures_)
      venue.threads = std::max(venue.threads, failure.schedule.callers());
    RunJob(venue,
           {.run =
                [&](Host& host, Job::Send send) {
                  const std::vector operations(SampledThreads(venue_, options_),
                                               operations_each_);
                  const LeastOrders found = FindLeastOrders(
                      host, options_, operations, remedy, failures_);
                  send(Pack(found, std::vector(host.places.begin(),
                                               host.places.end())));
                },
            .receive =
                [&](std::string_view message) {
                  std::vector<std::string> named;
                  Unpack(message, least, named);
                  places_.insert(places_.end(), named.begin(), named.end());
                  return true;
                },
            .quiet = true})
        .IgnoreError();  // It has then given up.
    return least;
  }

  const Venue& venue_;
  ExploreOptions options_;
  const std::uint64_t operations_each_;
  std::vector<Failure> failures_;
  std::vector<std::string>& places_;
  bool none_helps_ = false;
};

}  // namespace

std::string SuggestFix(const Venue& venue, const ExploreOptions& options,
                       std::uint64_t operations_each, std::uint64_t schedules,
                       std::vector<Failure> failures,
                       std::vector<std::string>& places) {
  // Without a lag it is an interleaving, whatever the orders.
  if (std::ranges::any_of(failures, [](const Failure& failure) {
        return failure.schedule.CountLags() == 0 &&
               failure.fault != Fault::Kind::kRace;
      }))
    return FixFinder::kNoOrderHelps;
  if (std::ranges::any_of(failures, IsSlowToRepeat)) return "";
  return FixFinder(venue, options, operations_each, schedules,
                   std::move(failures), places)
      .Run();
}

}  // namespace plumbline::internal
