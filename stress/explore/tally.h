// What a search has come to, or a part of one, and how far it may go.

#ifndef PLUMBLINE_STRESS_EXPLORE_TALLY_H_
#define PLUMBLINE_STRESS_EXPLORE_TALLY_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/status.h"
#include "plumbline/stress/explore/judge.h"

namespace plumbline::internal {

struct Allowance {
  bool IsLate() const {
    return deadline.has_value() &&
           std::chrono::steady_clock::now() >= *deadline;
  }

  std::uint64_t schedules = Target::kNoLimit;
  std::uint64_t effort = Target::kNoLimit;  // See Execution::effort.
  std::optional<std::chrono::steady_clock::time_point> deadline{};
};

inline constexpr std::size_t kMostWitnesses = 16;

struct SearchTally {
  auto Fields() {
    return std::tie(schedules, operations, effort, counts, limit, bounds,
                    max_flips, provisos, exhausted, failure, sample, witnesses,
                    error, judged, left_waiting, sites, coverage,
                    hidden_atomics);
  }

  bool has_failed() const { return failure.has_value() || !error.ok(); }

  // Takes what the execution and its host have noted, but for effort and
  // bounds.
  void Observe(const Execution& execution);
  // Adds a later part, but for its limit, its witnesses and whether it is
  // exhausted.
  void Add(SearchTally part);
  // What is left of `allowance`.
  Allowance RestOf(Allowance allowance) const;

  std::uint64_t schedules = 0;
  std::uint64_t operations = 0;
  std::uint64_t effort = 0;
  ExecutionCounts counts{};
  std::string limit{};                // That ended it, if one did.
  std::vector<std::string> bounds{};  // That cut it on the way.
  std::uint64_t max_flips = 0;
  std::vector<std::string> provisos{};
  bool exhausted = false;
  std::optional<Failure> failure{};
  std::optional<Failure> sample{};  // A late schedule, to show if none fails.
  // The first that each went a new way through instrumented code.
  std::vector<Schedule> witnesses{};
  absl::Status error{};
  // The schedules that were not pruned, and those of them in which calls were
  // left waiting.
  std::uint64_t judged = 0;
  std::uint64_t left_waiting = 0;
  OrderSites sites{};  // That it met, if the venue has orders.
  // A batch's has that of its worker's earlier batches, which count too.
  Coverage coverage{};
  std::vector<std::string> hidden_atomics{};  // Likewise.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_TALLY_H_
