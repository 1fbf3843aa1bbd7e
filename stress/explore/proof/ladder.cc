#include "plumbline/stress/explore/proof/ladder.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

// No object that does anything is proved beyond this.
constexpr std::uint64_t kMostCallsByItself = 12;

bool GoesByCalls(const Venue& venue, const ExploreOptions& options) {
  return options.calls.has_value() ||
         (options.strategy == "auto" && venue.target.traits.scales);
}

int ThreadsOr(int usual, const Venue& venue, const ExploreOptions& options) {
  return options.threads.value_or(std::max(venue.target.min_threads, usual));
}

}  // namespace

std::string DescribeRung(const Venue& venue, const Rung& rung) {
  const std::span<const std::uint64_t> each = rung.operations;
  const std::string threads = Counted(each.size(), "thread");
  if (venue.runs_a_body) return "the body";
  if (venue.target.traits.repeats_saved_calls)
    return "the saved calls on " + threads;
  if (venue.target.traits.is_scripted) return "the script on " + threads;
  if (std::ranges::count(each, each[0]) == std::ssize(each))
    return Concat(threads, " of ", Counted(each[0], "call"));
  return Concat("threads of ", absl::StrJoin(each.first(each.size() - 1), ", "),
                " and ", each.back(), " calls");
}

int SampledThreads(const Venue& venue, const ExploreOptions& options) {
  return ThreadsOr(options.strategy == "exhaustive" ? 2 : 3, venue, options);
}

int MostThreads(const Venue& venue, const ExploreOptions& options) {
  const int sampled = SampledThreads(venue, options);
  if (options.threads.has_value() || !GoesByCalls(venue, options) ||
      !venue.target.traits.threads_are_alike)
    return sampled;
  const std::uint64_t calls = options.calls.value_or(kMostCallsByItself);
  return std::max(sampled, static_cast<int>(std::min<std::uint64_t>(
                               calls, kMostInstrumentedThreads)));
}

Ladder::Ladder(const Venue& venue, const ExploreOptions& options,
               std::uint64_t operations_each)
    : venue_(venue), traits_(venue.target.traits) {
  const bool is_auto = options.strategy == "auto";
  if (GoesByCalls(venue, options)) {
    most_calls_ = options.calls.value_or(kMostCallsByItself);
    most_each_ = std::min(options.operations.value_or(most_calls_),
                          venue.target.max_operations);
    most_threads_ = traits_.threads_are_alike ? MostThreads(venue, options)
                                              : ThreadsOr(2, venue, options);
    fewest_threads_ =
        traits_.threads_are_alike ? venue.target.min_threads : most_threads_;
    ends_at_the_top_ = !is_auto;
    AddRungsOf(fewest_threads_);
    return;
  }
  const int threads = SampledThreads(venue, options);
  // A Subject that comes here with "auto" may count on the size of a round.
  Rung top = {std::vector(threads, operations_each)};
  if (is_auto && !traits_.is_of_a_subject) {
    const Rung small = {
        std::vector(ThreadsOr(2, venue, options),
                    options.operations.has_value()
                        ? operations_each
                        : std::min<std::uint64_t>(operations_each, 2))};
    ends_at_the_top_ = small.operations == top.operations;
    top = small;
  }
  rungs_ = {top};
  if (!traits_.scales || options.on_history) return;
  for (std::uint64_t each = std::min(operations_each, kMostCallsByItself);
       --each > 0;)
    rungs_.push_back({std::vector(threads, each)});
  for (int fewer = threads - 1; traits_.threads_are_alike && fewer > 1; --fewer)
    rungs_.push_back({std::vector<std::uint64_t>(fewer, 1)});
}

void Ladder::GoUp() {
  rungs_.pop_back();
  if (rungs_.empty() && calls_ > 0) AddRungsOf(calls_ + 1);
}

// Those with fewer threads have fewer executions.
void Ladder::AddRungsOf(std::uint64_t calls) {
  calls_ = calls;
  std::vector<std::uint64_t> start;
  if (calls <= most_calls_) AddRungs(start, calls);
  std::ranges::stable_sort(rungs_, std::greater(), [](const Rung& rung) {
    return rung.operations.size();
  });
}

void Ladder::AddRungs(std::vector<std::uint64_t>& start, std::uint64_t calls) {
  if (calls == 0 && start.size() >= fewest_threads_)
    rungs_.push_back({start, traits_.threads_are_alike});
  if (start.size() == most_threads_) return;
  const std::uint64_t most =
      std::min(calls, traits_.threads_are_alike && !start.empty() ? start.back()
                                                                  : most_each_);
  for (std::uint64_t each = 1; each <= most; ++each) {
    start.push_back(each);
    AddRungs(start, calls - each);
    start.pop_back();
  }
}

std::optional<std::string> Ladder::DescribeUpToHere() const {
  if (calls_ == 0) return DescribeRung();
  if (rungs_.size() > 1) return std::nullopt;
  const std::string threads = Counted(most_threads_, "thread");
  return Concat(
      "up to ", Counted(calls_, "call"),
      fewest_threads_ > 1 ? Concat(" on ", threads, " that each make some")
      : most_threads_ >= calls_ ? " on any number of threads"
                                : " on up to " + threads,
      most_each_ < calls_ ? Concat(", at most ", most_each_, " each") : "");
}

}  // namespace plumbline::internal
