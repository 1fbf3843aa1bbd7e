// Calls that wait, under controlled schedules.

#include <atomic>
#include <thread>

#include "plumbline/core/formats/formats.h"
#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/subject/testing/channels.h"

namespace plumbline::internal {
namespace {

using ExploredWaitingTest = UnmodifiedTest;

TEST_F(ExploredWaitingTest, CorrectQueuesPassEveryStrategy) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    const TestOptions options = {.strategy = strategy, .schedules = 3000};
    EXPECT_THAT(Explored(WaitingQueue(), options), Passed());
    EXPECT_THAT(Explored(MixedQueue(), options), Passed());
    EXPECT_THAT(Explored(ClosingQueue(), options), Passed());
  }
  EXPECT_THAT(Explored(WaitingQueue(), Everything()), Proved());
}

TEST_F(ExploredWaitingTest, ALostWakeUpHasItsCallStateAndLine) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    EXPECT_THAT(
        Explored(WaitingQueue(ChannelFault::kSilentPush),
                 {.strategy = strategy, .schedules = 100'000}),
        AllOf(Found("lost wake-up: pop() in thread"),
              HasSubstr("it holds, next first, ["),
              HasSubstr("waits for ever on condition channel.filled_")));
  }
  const TestReport report =
      WaitingQueue(ChannelFault::kSilentPush)
          .Run({.seed = 1, .out = out_.path(), .strategy = "random"});
  EXPECT_EQ(report.history.size(), 2);
  EXPECT_EQ(Must(Check(Must(ReadHistory(report.saved)))).verdict,
            Verdict::kViolation);
}

TEST_F(ExploredWaitingTest, CloseMustWakeEveryone) {
  EXPECT_THAT(Explored(ClosingQueue(ChannelFault::kCloseWakesOne),
                       {.schedules = 20'000}),
              Found("lost wake-up: pop()"));
}

// Its acquire polls, and never blocks. A faulty one wants two permits.
auto PollingSemaphore(int wanted, bool locks) {
  using Permits = Guarded<std::mutex>;
  struct Both : Permits {
    std::atomic<int> word = 0;
  };
  Subject<Both> semaphore("semaphore");
  const auto take = [=](Both& s) {
    if (!locks) {
      int seen = s.word;
      return seen >= wanted && s.word.compare_exchange_strong(seen, seen - 1);
    }
    const std::lock_guard lock(s.mutex);
    if (s.count < wanted) return false;
    --s.count;
    return true;
  };
  semaphore
      .Op("acquire",
          [take](Both& s) {
            while (!take(s)) std::this_thread::yield();
          })
      .Blocks();
  semaphore.Op("release", [](Both& s) {
    const std::lock_guard lock(s.mutex);
    ++s.count;
    ++s.word;
  });
  return semaphore;
}

TEST_F(ExploredWaitingTest, ACallMayWaitByPolling) {
  for (const bool locks : {false, true}) {
    EXPECT_THAT(Explored(PollingSemaphore(1, locks)), Passed());
    EXPECT_THAT(Explored(PollingSemaphore(1, locks),
                         {.round_operations = 1, .strategy = "exhaustive"}),
                AllOf(Passed(), HasSubstr(locks ? "bounded by" : "complete")));
    EXPECT_THAT(Explored(PollingSemaphore(2, locks), {.shrink = false}),
                Found("lost wake-up: acquire()"));
  }
}

TEST_F(ExploredWaitingTest, WhatWaitersKeepFromRunningIsNoPass) {
  auto starved = WaitingQueue();
  starved.Scenario({[](Caller& me) { me.Call("pop"); }});
  EXPECT_THAT(Explored(starved), AllOf(Passed(), HasSubstr("300 of the 300")));
  starved.Invariant("never", [](Channel&) { return false; });
  EXPECT_THAT(Explored(starved), HasSubstr("error: every schedule ended with"));

  auto early = WaitingQueue();
  early.Before([](Caller& me) { me.Call("pop"); });
  EXPECT_THAT(Explored(early), HasSubstr("error: a call of Before"));
}

TEST_F(ExploredWaitingTest, OnlyCallsThatBlockMayBeLeftWaiting) {
  auto queue = WaitingQueue();
  queue.Op("try_pop", [](Channel& c) { return c.Pop(); });
  EXPECT_THAT(Explored(queue), Found("deadlock: thread"));
}

}  // namespace
}  // namespace plumbline::internal
