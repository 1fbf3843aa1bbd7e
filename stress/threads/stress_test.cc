#include "plumbline/stress/stress.h"

#include <gtest/gtest.h>

#include <atomic>
#include <barrier>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/registers.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/threads/cross_check.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// Each call is a write of 1 or a write of 2, that runs `body` on a new Object.
template <typename Object>
Target Writes(std::function<void(Object&)> body) {
  return {.name = "writes", .model = "register", .fresh = [body](int threads) {
            return [body, object = std::make_shared<Object>(threads)](
                       Worker& worker) {
              for (auto left = worker.operations(); left > 0; --left) {
                const int value = worker.Chance(0.5) && FlipCoin() ? 1 : 2;
                worker.Call("write", {value}, [&] { body(*object); });
              }
            };
          }};
}

Target Idle() {
  return Writes<int>([](int&) {});
}

TEST(StressTest, ChecksEveryOperationInShortAndLongRounds) {
  std::size_t seen = 0;
  std::set<std::size_t> sizes;
  const StressReport report = Must(Stress(
      Idle(), {.threads = 2,
               .operations = 30'000,
               .on_history = [&](const History& history, const CheckResult& r) {
                 seen += r.order.size();
                 sizes.insert(history.size());
                 return absl::OkStatus();
               }}));
  EXPECT_EQ(report.operations, 60'000);
  EXPECT_EQ(seen, 60'000);
  EXPECT_EQ(*sizes.begin(), 2);
  EXPECT_GT(*sizes.rbegin(), 1000);
}

TEST(StressTest, KeepsItsThreadsAndMakesANewObjectForEachRound) {
  std::mutex mutex;
  std::set<std::thread::id> threads;
  int highest = 0;
  const StressReport report =
      Must(Stress(Writes<int>([&](int& count) {
                    const std::lock_guard lock(mutex);
                    threads.insert(std::this_thread::get_id());
                    highest = std::max(highest, ++count);
                  }),
                  {.threads = 3, .operations = 100, .round_operations = 2}));
  EXPECT_EQ(report.rounds, 50);
  EXPECT_EQ(threads.size(), 3);
  EXPECT_EQ(highest, 3 + 6);  // An object starts at the number of threads.
}

TEST(StressTest, CountsTheOperationsThatOverlapped) {
  const Target meeting = Writes<std::barrier<>>(
      [](std::barrier<>& everyone) { everyone.arrive_and_wait(); });
  EXPECT_EQ(Must(Stress(meeting, {.threads = 3, .operations = 50})).overlapping,
            150);
  EXPECT_EQ(Must(Stress(meeting, {.threads = 1, .operations = 50})).overlapping,
            0);
}

std::vector<Value> ChoicesOfThread1(std::uint64_t seed) {
  std::vector<Value> choices;
  const auto collect = [&](const History& history, const CheckResult&) {
    for (const Operation& op : history) {
      if (op.process == 1) choices.push_back(history.args(op)[0]);
    }
    choices.emplace_back("next round");
    return absl::OkStatus();
  };
  Must(
      Stress(Idle(), {.operations = 300, .seed = seed, .on_history = collect}));
  return choices;
}

TEST(StressTest, ASeedFixesTheRoundsTheWorkloadAndTheCoins) {
  EXPECT_EQ(ChoicesOfThread1(7), ChoicesOfThread1(7));
  EXPECT_NE(ChoicesOfThread1(7), ChoicesOfThread1(8));
}

TEST(StressTest, ADurationAloneEndsTheRun) {
  const std::chrono::milliseconds duration(20);
  EXPECT_GE(Must(Stress(Idle(), {.duration = duration})).elapsed, duration);
}

TEST(StressTest, StopsAtTheFirstViolationAndSaysHowItWasRun) {
  int objects = 0;
  const Target target = {
      .name = "liar", .model = "register", .fresh = [&](int) {
        return [value = ++objects / 3](Worker& worker) {
          worker.Call("read", {}, [value] { return value; });
        };
      }};
  const StressReport report = Must(Stress(
      target, {.seed = 9, .clock = Clock::Steady(), .check = {.initial = 0}}));
  EXPECT_EQ(report.result.verdict, Verdict::kViolation);
  EXPECT_EQ(report.history.header(), (Value::Object{{"clock", "steady"},
                                                    {"initial", 0},
                                                    {"model", "register"},
                                                    {"object", "liar"},
                                                    {"round", 3},
                                                    {"seed", 9},
                                                    {"threads", 4}}));
}

TEST(StressTest, AnExceptionOutsideAnyCallIsAnError) {
  const Target target = {.model = "register", .fresh = [](int) {
                           return [](Worker&) {
                             throw std::runtime_error("out of order");
                           };
                         }};
  EXPECT_THAT(ErrorOf(Stress(target)), HasSubstr("exception: out of order"));
}

TEST(StressTest, ShardsMakeJustTheRoundsOfTheWhole) {
  using Rounds = std::map<std::int64_t, Value::Array>;
  const auto run = [](Shard shard, Rounds& rounds) {
    const auto collect = [&](const History& history, const CheckResult&) {
      for (const Operation& op : history) {
        if (op.process == 1)
          rounds[*history.header().at("round").AsInt()].push_back(
              history.args(op)[0]);
      }
      return absl::OkStatus();
    };
    Must(Stress(Idle(), {.threads = 2,
                         .operations = 200,
                         .shard = shard,
                         .on_history = collect}));
  };
  Rounds whole;
  run({}, whole);
  for (const int count : {3, 50}) {
    Rounds joined;
    for (int index = 1; index <= count; ++index) run({index, count}, joined);
    EXPECT_EQ(joined, whole);
  }
}

TEST(StressTest, APinnedThreadKeepsToOneAllowedCore) {
  const std::vector<int> allowed = AllowedCores();
  std::mutex mutex;
  std::set<int> used;
  Must(Stress(Writes<int>([&](int&) {
                const std::vector<int> own = AllowedCores();
                const std::lock_guard lock(mutex);
                EXPECT_THAT(own, ::testing::ElementsAre(
                                     ::testing::AnyOfArray(allowed)));
                used.insert(own.at(0));
              }),
              {.threads = 3, .operations = 20, .pin = true}));
  EXPECT_EQ(used.size(), std::min<std::size_t>(3, allowed.size()));
  EXPECT_EQ(AllowedCores(), allowed);
}

TEST(StressTest, BadOptionsAreErrors) {
  EXPECT_THAT(ErrorOf(Stress(Idle(), {.threads = 0})), HasSubstr("threads"));
  EXPECT_THAT(ErrorOf(Stress(Idle(), {.operations = 0})),
              HasSubstr("at least 1"));
}

TEST(CrossCheckTest, FailsIfTheEnginesDifferAndConfirmsNothingUndecided) {
  History history("tas");
  history.Add(0, "test_and_set", {}, 1).Complete(2, "won");
  CheckResult result = Must(Check(history));
  CheckResult wrong = result;
  CheckResult unconfirmed = result;
  wrong.verdict = Verdict::kViolation;

  EXPECT_TRUE(CrossCheck(history, {}, result).ok());
  EXPECT_EQ(result.engine, "clan+wing-gong");
  EXPECT_THAT(ErrorOf(CrossCheck(history, {}, wrong)),
              HasSubstr("clan says violation and wing-gong says linearizable"));
  EXPECT_TRUE(CrossCheck(history, {.max_memory_bytes = 1}, unconfirmed).ok());
  EXPECT_EQ(unconfirmed.verdict, Verdict::kUndecided);
}

}  // namespace
}  // namespace plumbline::internal
