#include "plumbline/stress/explore/explore.h"

#include <array>
#include <memory>
#include <stdexcept>

#include "plumbline/core/registers.h"
#include "plumbline/stress/explore/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

struct Cells {
  Register<int, "cell">& operator[](int index) { return cells.at(index); }

  std::array<Register<int, "cell">, 3> cells;
};

// Each call runs `body`. Its result goes out as a write's, which the register
// model ignores, so any result passes and still tells outcomes apart.
Target Anything(
    const std::function<Value(Cells&, int process, int call)>& body) {
  return {.name = "anything", .model = "register", .fresh = [body](int) {
            return [body, cells = std::make_shared<Cells>()](Worker& worker) {
              for (int i = 0; std::cmp_less(i, worker.operations()); ++i) {
                worker.Call("write", {0},
                            [&] { return body(*cells, worker.process(), i); });
              }
            };
          }};
}

// A fetch_add made of a read and a write.
Target LostUpdate(int increment = 1) {
  return {.name = "lost-update", .model = "counter", .fresh = [=](int) {
            return [=, cells = std::make_shared<Cells>()](Worker& worker) {
              for (auto left = worker.operations(); left > 0; --left) {
                worker.Call("fetch_add", {1}, [&] {
                  const int old = (*cells)[0].Read();
                  (*cells)[0].Write(old + increment);
                  return old;
                });
              }
            };
          }};
}

// Up to three steps, which depend on the seed and on what has been seen.
Target RandomProgram(std::uint64_t seed) {
  return Anything([seed](Cells& cells, int process, int call) {
    int seen = 0;
    const std::uint64_t own = Random(seed).Next() + 1000 * process + 100 * call;
    for (int step = Random(own).Below(4); step > 0; --step) {
      Random random(own + 10'000 * seen + step);
      auto& cell = cells[random.Below(3)];
      const int kind = random.Below(10);
      if (kind < 4) seen = 3 * seen + cell.Read();
      if (kind >= 4 && kind < 8) cell.Write(random.Below(3));
      if (kind == 8) seen = 3 * seen + (FlipCoin() ? 1 : 0);
      if (kind == 9) seen = 3 * seen + cell.LastWritten();
    }
    return seen;
  });
}

TEST(ExploreTest, WithoutReductionItRunsEveryInterleavingAndCoin) {
  const Target target = Anything([](Cells& cells, int process, int) {
    for (int i = 0; i < 3; ++i) cells[process].Write(i);
    return FlipCoin();
  });
  ExploreOptions options = {.strategy = "exhaustive",
                            .operations = 1,
                            .max_flips = 1,
                            .reduce = false};
  const ExploreReport plain = Must(Explore(target, options));
  EXPECT_EQ(plain.schedules, 20 * 4);  // 6 choose 3, and two coins.
  EXPECT_TRUE(plain.complete);
  options.reduce = true;
  EXPECT_LT(Must(Explore(target, options)).schedules, 30);
}

TEST(ExploreTest, ReductionLosesNoOutcomeOfRandomPrograms) {
  for (int seed = 0; seed < (kOptimised ? 600 : 30) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ExploreOptions options = {.threads = 2 + seed % 2,
                              .operations = 2 - seed % 2,
                              .crashes = seed / 2 % 3};
    if (seed % 5 == 0) options.preemptions = seed / 5 % 3;
    ExpectReductionToLoseNothing(RandomProgram(seed), options);
  }
}

TEST(ExploreTest, ShardsOfAnExhaustiveSearchTogetherLoseNoOutcome) {
  int split = 0;
  for (int seed = 0; seed < (kOptimised ? 150 : 10); ++seed) {
    const Target target = RandomProgram(seed);
    const auto search = [&](Shard shard) {
      std::set<std::string> outcomes;
      const ExploreReport report =
          Must(Explore(target, {.strategy = "exhaustive",
                                .threads = 3,
                                .operations = 1 + seed % 2,
                                .crashes = seed % 4 == 0 ? 1 : 0,
                                .schedules = Target::kNoLimit,
                                .shard = shard,
                                .max_flips = Target::kNoLimit,
                                .on_history = [&](const History& history) {
                                  outcomes.insert(OutcomeOf(history, 3));
                                }}));
      EXPECT_TRUE(report.complete);
      return outcomes;
    };
    const std::set<std::string> whole = search({});
    std::set<std::string> joined = search({1, 2});
    split += joined == whole ? 0 : 1;
    joined.merge(search({2, 2}));
    ASSERT_EQ(joined, whole) << seed;
  }
  EXPECT_GT(split, 0);
}

TEST(ExploreTest, TheReportNamesTheBoundThatCutTheSearch) {
  const Target flips = Anything([](Cells& cells, int, int) {
    while (FlipCoin()) cells[0].Write(1);
    cells[0].Write(2);
    return nullptr;
  });
  const auto bounds = [&](ExploreOptions options) {
    options.strategy = "exhaustive";
    options.operations = 1;
    const ExploreReport report = Must(Explore(flips, options));
    EXPECT_FALSE(report.complete);
    return report.bounds;
  };
  EXPECT_THAT(bounds({.max_flips = 2}), ElementsAre("flips"));
  EXPECT_THAT(bounds({.max_flips = 99, .max_call_steps = 3}),
              ElementsAre("call-steps"));
  EXPECT_THAT(bounds({.schedules = 1, .max_flips = 2}),
              ::testing::Contains("schedules"));
}

TEST(ExploreTest, APreemptionBoundHidesWhatNeedsMore) {
  ExploreOptions options = {.strategy = "exhaustive", .preemptions = 0};
  const ExploreReport report = Must(Explore(LostUpdate(), options));
  EXPECT_EQ(report.result.verdict, Verdict::kLinearizable);
  EXPECT_THAT(report.bounds, ElementsAre("preemptions"));
  options.preemptions = 1;
  EXPECT_EQ(Must(Explore(LostUpdate(), options)).result.verdict,
            Verdict::kViolation);
}

TEST(ExploreTest, EachStrategyFindsALostUpdateAndShrinksIt) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    const ExploreReport report = Must(Explore(
        LostUpdate(), {.strategy = strategy, .threads = 5, .operations = 4}));
    ASSERT_EQ(report.result.verdict, Verdict::kViolation);
    EXPECT_EQ(report.history.size(), 2);
    const Value& schedule = report.history.header().at("schedule");
    EXPECT_EQ(schedule.AsObject()->at("threads").AsArray()->size(), 2);
    EXPECT_EQ(schedule.AsObject()->at("moves").AsArray()->size(), 3);
    ExpectToReplay(LostUpdate(), report);
  }
}

TEST(ExploreTest, ASeedGivesTheSameRun) {
  const auto outcomes = [](std::uint64_t seed) {
    std::string all;
    Must(Explore(RandomProgram(1), {.crashes = 1,
                                    .schedules = 50,
                                    .seed = seed,
                                    .on_history = [&](const History& h) {
                                      all += OutcomeOf(h, 3);
                                    }}));
    return all;
  };
  EXPECT_EQ(outcomes(1), outcomes(1));
  EXPECT_NE(outcomes(1), outcomes(2));
}

TEST(ExploreTest, ACrashLeavesItsCallPendingAndItsStackIsStillUnwound) {
  const auto token = std::make_shared<int>();
  const Target target = Anything([&token](Cells& cells, int, int) {
    const std::vector held(1, token);
    for (int i = 0; i < 400; ++i) cells[0].Write(i);
    return nullptr;
  });
  std::set<int> pending_counts;
  const auto count = [&](const History& history) {
    pending_counts.insert(static_cast<int>(std::count_if(
        history.begin(), history.end(), [](auto& op) { return op.pending; })));
  };
  Must(Explore(
      target,
      {.operations = 1, .crashes = 2, .schedules = 100, .on_history = count}));
  EXPECT_THAT(pending_counts, ElementsAre(0, 1, 2));
  EXPECT_EQ(token.use_count(), 1);
}

void ExpectHang(const Target& target, const char* kind, int crashes = 0) {
  for (const char* strategy : {"random", "exhaustive"}) {
    const ExploreReport report = Must(Explore(target, {.strategy = strategy,
                                                       .threads = 2,
                                                       .operations = 1,
                                                       .crashes = crashes,
                                                       .max_call_steps = 8}));
    EXPECT_EQ(report.result.verdict, Verdict::kViolation) << strategy;
    EXPECT_EQ(report.hang, kind) << strategy;
    EXPECT_LT(ScheduleOf(report.history).moves.size(), 50);
    ExpectToReplay(target, report);
  }
}

TEST(ExploreTest, TwoThreadsThatWaitForEachOtherAreADeadlock) {
  ExpectHang(Anything([](Cells& cells, int me, int) {
               cells[me].Write(1);
               while (cells[1 - me].Read() == 1) {
               }
               cells[me].Write(0);
               return nullptr;
             }),
             "deadlock");
}

TEST(ExploreTest, TwoThreadsThatKeepGivingWayAreALivelock) {
  ExpectHang(Anything([](Cells& cells, int me, int) {
               for (bool clear = false; !clear;) {
                 cells[me].Write(1);
                 clear = cells[1 - me].Read() == 0;
                 cells[me].Write(0);
               }
               return nullptr;
             }),
             "livelock");
}

TEST(ExploreTest, AWaitIsFineUntilTheOtherThreadCrashes) {
  const Target target = Anything([](Cells& cells, int me, int) {
    if (me == 0) cells[0].Write(1);
    while (cells[0].Read() == 0) {
    }
    return nullptr;
  });
  const ExploreReport report =
      Must(Explore(target, {.strategy = "exhaustive", .operations = 1}));
  EXPECT_EQ(report.result.verdict, Verdict::kLinearizable);
  EXPECT_TRUE(report.waited);
  EXPECT_THAT(report.bounds, ElementsAre("spins"));
  ExpectHang(target, "spinning", /*crashes=*/1);
}

TEST(ExploreTest, APollThatGivesUpIsNoHang) {
  const Target target = Anything([](Cells& cells, int, int) {
    for (int i = 0; i < 1000; ++i) cells[0].Read();
    return nullptr;
  });
  EXPECT_EQ(Must(Explore(target, {.schedules = 3})).result.verdict,
            Verdict::kLinearizable);
}

TEST(ExploreTest, ACallThatNeitherEndsNorRepeatsItselfIsUndecided) {
  const Target target = Anything([](Cells& cells, int, int) {
    for (int i = 0; i < 1'000'000; ++i) cells[0].Write(i);
    return nullptr;
  });
  EXPECT_EQ(Must(Explore(target, {.max_steps = 50'000})).result.verdict,
            Verdict::kUndecided);
}

TEST(ExploreTest, AnExceptionEndsTheRunWithAnError) {
  const Target target = Anything([](Cells& cells, int, int) {
    if (cells[0].Read() == 1) throw std::runtime_error("out of order");
    cells[0].Write(1);
    return nullptr;
  });
  EXPECT_THAT(ErrorOf(Explore(target)), HasSubstr("exception: out of order"));
}

// Like malloc, it hands out the same addresses in the order of asking.
struct PooledNodes {
  const int* Make(int item) { return &(items.at(made++) = item); }

  std::array<int, 2> items{};
  int made = 0;
  Register<const int*> current;
  Register<int> other;
};

TEST(ExploreTest, StatesInWhichOneAddressIsTwoNodesAreNotMerged) {
  const Target target = {
      .model = "register", .fresh = [](int) {
        return [nodes = std::make_shared<PooledNodes>()](Worker& worker) {
          worker.Call("write", {0}, [&] {
            nodes->current.Write(nodes->Make(worker.process()));
            nodes->other.Read();
          });
          if (worker.process() == 0)
            worker.Call("write", {0}, [&] { return *nodes->current.Read(); });
        };
      }};
  ExpectReductionToLoseNothing(target, {.threads = 2});
}

TEST(ExploreTest, TheConstructorsCoinsAreSearchedAndReplayed) {
  Target target = LostUpdate();
  target.fresh = [faulty = target.fresh](int threads) -> Workload {
    if (FlipCoin(1e-9)) return faulty(threads);
    return [](Worker&) {};
  };
  const ExploreReport report =
      Must(Explore(target, {.strategy = "exhaustive", .shrink = false}));
  EXPECT_EQ(report.result.verdict, Verdict::kViolation);
  ExpectToReplay(target, report);
}

TEST(ExploreTest, WorkersGiveTheSameHistoriesAsTheCallersProcess) {
  const auto outcomes = [](const char* strategy, bool isolated) {
    Target target = RandomProgram(2);
    target.isolated = isolated;
    std::string all;
    const ExploreReport report = Must(Explore(
        target,
        {.strategy = strategy,
         .crashes = 1,
         .schedules = 700,
         .on_history = [&](const History& h) { all += OutcomeOf(h, 3); }}));
    return Concat(all, report.schedules, " ", report.steps,
                  report.complete ? " complete" : "");
  };
  for (const char* strategy : {"random", "pct", "exhaustive"})
    EXPECT_EQ(outcomes(strategy, true), outcomes(strategy, false)) << strategy;
}

TEST(ExploreTest, ACrashOfTheObjectIsReportedWithItsSchedule) {
  Target target = Anything([](Cells& cells, int me, int) {
    cells[0].Write(me);
    if (cells[0].Read() != me) std::abort();
    return nullptr;
  });
  // A sanitizer's process has to be one that can be lost.
  for (const bool isolated : {true, PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0}) {
    target.isolated = isolated;
    const ExploreReport report = Must(Explore(target));
    EXPECT_THAT(report.result.reason, HasSubstr("SIGABRT"));
    EXPECT_EQ(report.result.verdict, Verdict::kViolation);
    ExpectToReplay(target, report);
  }
}

TEST(ExploreTest, ACrashOfTheDestructorIsReportedLikeAnyOther) {
  struct Fragile {
    ~Fragile() {
      if (last.LastWritten() == 1) std::abort();
    }
    Register<int> last;
  };
  const Target target = {
      .model = "register",
      .fresh =
          [](int) {
            return [object = std::make_shared<Fragile>()](Worker& worker) {
              worker.Call("write", {0},
                          [&] { object->last.Write(worker.process()); });
            };
          },
      .isolated = PLUMBLINE_ASAN + PLUMBLINE_TSAN > 0};
  const ExploreReport report = Must(Explore(target));
  EXPECT_EQ(report.result.verdict, Verdict::kViolation);
  EXPECT_THAT(report.result.reason, HasSubstr("SIGABRT"));
}

TEST(ReplayTest, CodeThatHasChangedIsAnErrorThatNamesTheStep) {
  const History saved = Must(Explore(LostUpdate(), {.threads = 2})).history;
  EXPECT_THAT(ErrorOf(Replay(LostUpdate(5), ScheduleOf(saved), &saved)),
              HasSubstr("no longer fits the code: at step 3, thread"));
  History edited = saved;
  edited[0].result = 7;
  EXPECT_THAT(ErrorOf(Replay(LostUpdate(), ScheduleOf(saved), &edited)),
              HasSubstr("instead of"));
}

TEST(ReplayTest, ABreakpointComesJustBeforeItsAccess) {
  std::vector<int> events;
  const Target target = Anything([&events](Cells& cells, int, int) {
    for (int i = 1; i <= 3; ++i) events.push_back(cells[0].Read() + i);
    return nullptr;
  });
  History one_call("register");
  one_call.Add(0, "write", {0}, 0).Complete(1);
  const Schedule schedule =
      *Must(FindSchedule(target, 1, one_call, std::chrono::hours(1))).found;
  events.clear();
  Must(Replay(target, schedule, nullptr,
              {.break_at = 2, .on_break = [&] { events.push_back(0); }}));
  EXPECT_THAT(events, ElementsAre(1, 0, 2, 3));
}

TEST(ReplayTest, AMalformedScheduleIsAnError) {
  const Value good =
      Must(Explore(LostUpdate())).history.header().at("schedule");
  const std::vector<std::pair<const char*, Value>> edits = {
      {"threads", Value::Array{}},
      {"threads", Value::Array{1, 2}},
      {"moves", Value::Array{Value::Array{2, 4}}},
      {"moves", Value::Array{Value::Array{0, 1'000'000'000'000}}},
      {"moves", Value::Array{}},
      {"checks", nullptr}};
  for (const auto& [key, value] : edits) {
    Value::Object schedule = *good.AsObject();
    schedule[key] = value;
    EXPECT_THAT(ErrorOf(Schedule::FromValue(schedule)), HasSubstr("malformed"))
        << value;
  }
}

TEST(ReplayTest, LibertiesAreStoredAndBadOnesAreErrors) {
  Schedule schedule = {.threads = {{.operations = 1,
                                    .lags = {{2, 0, 0}, {3, 0, 1}},
                                    .spurious = {1, 3}}},
                       .moves = {{0}, {0}, {0}},
                       .checks = "---",
                       .rules = {.version = Rules::kLatest, .weak = true}};
  EXPECT_EQ(Must(Schedule::FromValue(schedule.ToValue())), schedule);
  std::swap(schedule.threads[0].spurious[0], schedule.threads[0].spurious[1]);
  EXPECT_THAT(ErrorOf(Schedule::FromValue(schedule.ToValue())),
              HasSubstr("spurious is a list of steps, in order"));
  schedule.threads[0].lags[1].store_thread = -1;
  EXPECT_THAT(ErrorOf(Schedule::FromValue(schedule.ToValue())),
              HasSubstr("lags are a list"));
}

// Two calls that both return 0 are a lost update only if they overlap.
TEST(ReplayTest, FindsAScheduleForAHistoryOrSaysThatThereIsNone) {
  const auto search = [](Stamp first_return) {
    History history("counter");
    history.Add(0, "fetch_add", {1}, 0).Complete(first_return, 0);
    history.Add(1, "fetch_add", {1}, 10).Complete(20, 0);
    return Must(FindSchedule(LostUpdate(), 2, history, std::chrono::hours(1)));
  };
  EXPECT_EQ(Must(Replay(LostUpdate(), search(15).found.value(), nullptr))
                .result.verdict,
            Verdict::kViolation);
  EXPECT_EQ(search(5).found, std::nullopt);
  EXPECT_TRUE(search(5).complete);
}

TEST(ReplayTest, FindsAScheduleForALongHistory) {
  const ExploreReport report = Must(Explore(
      LostUpdate(), {.strategy = "pct", .operations = 200, .shrink = false}));
  const ScheduleSearch search = Must(
      FindSchedule(LostUpdate(), 3, report.history, std::chrono::hours(1)));
  EXPECT_EQ(
      Must(Replay(LostUpdate(), search.found.value(), nullptr)).result.verdict,
      Verdict::kViolation);
}

}  // namespace
}  // namespace plumbline::internal
