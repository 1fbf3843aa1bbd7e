// For tests of the scheduler, on any target.

#ifndef PLUMBLINE_STRESS_EXPLORE_TESTING_TEST_SUPPORT_H_
#define PLUMBLINE_STRESS_EXPLORE_TESTING_TEST_SUPPORT_H_

#include <gtest/gtest.h>

#include <set>
#include <string>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/explore/replay.h"

namespace plumbline::internal {

// Each thread's calls, their results, and how many calls of each thread precede
// them: all of a history but its stamps.
inline std::string OutcomeOf(const History& history, int threads) {
  std::vector<std::string> lanes(threads);
  for (const Operation& op : history) {
    std::vector<int> before(threads);
    for (const Operation& other : history) {
      if (other.Precedes(op)) ++before[other.process];
    }
    const std::span<const Value> args = history.args(op);
    lanes[op.process] +=
        Concat(history.name(op),
               Value(Value::Array(args.begin(), args.end())).ToJson(),
               op.pending ? "pending" : op.result.ToJson(),
               Value(Value::Array(before.begin(), before.end())).ToJson());
  }
  return Value(Value::Array(lanes.begin(), lanes.end())).ToJson();
}

// The target must pass, so that both searches run to their end.
inline void ExpectReductionToLoseNothing(const Target& target,
                                         ExploreOptions options) {
  options.strategy = "exhaustive";
  options.max_flips = options.schedules = Target::kNoLimit;
  const auto search = [&](bool reduce) {
    std::set<std::string> outcomes;
    options.reduce = reduce;
    options.on_history = [&](const History& history) {
      outcomes.insert(OutcomeOf(history, *options.threads));
    };
    const ExploreReport report = Must(Explore(target, options));
    EXPECT_EQ(report.result.verdict, Verdict::kLinearizable);
    return std::pair(outcomes, report.schedules);
  };
  const auto [reduced, reduced_schedules] = search(true);
  const auto [all, all_schedules] = search(false);
  EXPECT_EQ(reduced, all);
  EXPECT_LE(reduced_schedules, all_schedules);
}

inline Schedule ScheduleOf(const History& history) {
  return Must(Schedule::FromValue(history.header().at("schedule")));
}

// By way of a file's text.
inline void ExpectToReplay(const Target& target, const ExploreReport& report) {
  const History saved =
      Must(ParseHistory(Must(SerializeHistory(report.history))));
  const Replayed first = Must(Replay(target, ScheduleOf(saved), &saved));
  EXPECT_EQ(first.result.verdict, report.result.verdict);
  EXPECT_EQ(first.result.reason, report.result.reason);
  EXPECT_EQ(Must(Replay(target, ScheduleOf(saved), &saved)).interleaving,
            first.interleaving);
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_TESTING_TEST_SUPPORT_H_
