// Runs an object under controlled schedules, and checks every history.
//
//   absl::StatusOr<ExploreReport> report =
//       Explore(target, {.strategy = "exhaustive", .crashes = 1});
//
// The same seed gives the same run. Threads must share data only through the
// instrumented registers, and take chances only through FlipCoin and
// Worker::Chance; or else be ordinary C++ in a program built with
// plumbline_instrument. Registers are sequentially consistent.

#ifndef PLUMBLINE_STRESS_EXPLORE_EXPLORE_H_
#define PLUMBLINE_STRESS_EXPLORE_EXPLORE_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/check.h"
#include "plumbline/stress/shard.h"
#include "plumbline/stress/target.h"

namespace plumbline {

struct ExploreOptions {
  // "random", "pct", "exhaustive", or "auto", which proves small scenarios and
  // then samples larger ones.
  std::string strategy = "random";

  // By default 3 threads of 6 operations, or 2 of 2 for "exhaustive", but no
  // more operations than are useful on the target.
  std::optional<int> threads{};
  std::optional<std::uint64_t> operations{};

  // Up to this many threads stop for good, at any access.
  int crashes = 0;

  // The run ends at whichever it reaches first. With neither, it ends at a
  // default limit on schedules or on steps in all.
  std::optional<std::uint64_t> schedules{};
  std::optional<std::chrono::duration<double>> duration{};

  std::uint64_t seed = 1;

  // It runs this share of `schedules`. A sample then has a random sequence of
  // its own. An exhaustive search takes its share of the tree, to 1 flip unless
  // `max_flips` says otherwise, and `complete` speaks of that share.
  Shard shard{};

  // For "pct": it finds faults that need this many orderings.
  int depth = 3;

  // Bounds on "exhaustive". Once a thread passes `max_flips` coin flips, or a
  // call `max_call_steps` steps, the schedule is finished in one way only. By
  // default the bound on flips rises from 0 for as long as the search is quick.
  std::optional<int> preemptions{};
  std::optional<std::uint64_t> max_flips{};
  std::uint64_t max_call_steps = 500;
  // Whether it skips schedules that only reorder independent steps.
  bool reduce = true;

  // If no call returns for this many steps, and no hang shows, it is undecided.
  std::uint64_t max_steps = 5'000'000;

  bool shrink = true;
  CheckOptions check{};

  // Sees the history of each schedule that ran to its end, in order and in
  // the caller's process.
  std::function<void(const History&)> on_history{};

  // For instrumented code: "weak" for all that C++ allows its atomics, or
  // "sequential" for interleavings alone. PLUMBLINE_MEMORY overrides it.
  std::string memory = "weak";

  // For "exhaustive" or "auto" on a Subject that makes random calls: it proves
  // every scenario of up to this many calls in all, the smallest first.
  // `threads` and `operations`, if given, are then the most that a scenario
  // has.
  std::optional<std::uint64_t> calls{};
};

struct ExploreReport {
  // A hang is a violation.
  CheckResult result;
  // The one that failed, or else one of the last; its schedule is in its
  // header.
  History history;
  // "spinning", "deadlock" or "livelock", if that is the violation.
  std::string hang;

  int threads = 0;
  std::uint64_t operations_each = 0;
  std::uint64_t schedules = 0;
  std::uint64_t operations = 0;
  std::uint64_t steps = 0;
  std::uint64_t accesses = 0;  // Inside calls. If none, nothing was explored.
  std::uint64_t longest_call_steps = 0;
  // Whether a thread ever waited for another, which no wait-free object does.
  bool waited = false;

  // Whether every schedule was covered, and if not, the bounds that cut it:
  // "schedules", "steps", "duration", "preemptions", "flips", "call-steps",
  // "spins" or "nondeterminism"; in instrumented code also "races", "time",
  // "randomness", "mixed sizes", "old stores", "threads left running", "call
  // order", "choices", "length", "inline assembly" or
  // "unseen code in" a library.
  bool complete = false;
  std::vector<std::string> bounds;
  std::uint64_t max_flips = 0;  // The bound that applied last.

  std::chrono::duration<double> elapsed{};  // Without the shrinking.

  // What a complete search took for granted, a sentence each.
  std::vector<std::string> provisos{};

  // Lines for people, of a pass: what was proved and on
  // which terms, and how much of a search is left.
  std::string reach{};
};

absl::StatusOr<ExploreReport> Explore(const Target& target,
                                      const ExploreOptions& options = {});

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_EXPLORE_EXPLORE_H_
