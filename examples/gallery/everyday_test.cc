// Faults in code that waits, or that has threads of its own. Each must be found
// and replayed, and each fix must pass under every strategy.

#include <atomic>
#include <functional>
#include <iostream>

#include "channel.h"
#include "job_pool.h"
#include "plumbline/stress/gtest.h"
#include "shared_lock.h"

namespace {

using plumbline::Subject;
using plumbline::TestOptions;
using plumbline::TestReport;

template <ChannelFault kFault>
TestReport RunChannel(const TestOptions& options) {
  Subject<Channel<kFault>> channel("queue");
  channel.Capacity(1);
  channel.Op("push", [](auto& c, int item) { c.Push(item); }).Blocks();
  channel.Op("pop", [](auto& c) { return c.Pop(); }).Blocks();
  return channel.Run(options);
}

template <bool kFixed>
TestReport RunPool(const TestOptions& options) {
  return plumbline::RunSchedules(
      [] {
        std::atomic<int> done = 0;
        {
          JobPool<kFixed> pool(2);
          pool.Post([&done] { ++done; });
        }
        EXPECT_EQ(done, 1);
      },
      options);
}

template <bool kFixed>
TestReport RunSharedLock(const TestOptions& options) {
  Subject<SharedLock<kFixed>> lock("rwlock");
  lock.Op("lock", [](auto& l) { l.Lock(); }).Blocks();
  lock.Op("unlock", [](auto& l) { l.Unlock(); });
  lock.Op("lock_shared", [](auto& l) { l.LockShared(); }).Blocks();
  lock.Op("unlock_shared", [](auto& l) { l.UnlockShared(); });
  return lock.Run(options);
}

using Runner = TestReport (*)(const TestOptions&);

void ExpectCaughtAndCured(Runner faulty, Runner fixed, const char* words) {
  const TestReport found = faulty({.seed = 1, .strategy = "random"});
  std::cout << found.text;
  ASSERT_EQ(found.verdict, plumbline::Verdict::kViolation);
  EXPECT_THAT(faulty({.replay = found.saved}).text, testing::HasSubstr(words));
  for (const char* strategy : {"threads", "random", "pct", "exhaustive"}) {
    const TestReport report = fixed({.operations = 2000,
                                     .seed = 1,
                                     .strategy = strategy,
                                     .schedules = 5000});
    EXPECT_TRUE(report.passed()) << report.text;
  }
}

TEST(EverydayGalleryTest, NotifyOneForTwoKindsOfWaiter) {
  ExpectCaughtAndCured(RunChannel<ChannelFault::kNotifyOne>,
                       RunChannel<ChannelFault::kNone>, "lost wake-up");
}
TEST(EverydayGalleryTest, IfForWhile) {
  ExpectCaughtAndCured(RunChannel<ChannelFault::kIfForWhile>,
                       RunChannel<ChannelFault::kNone>, "pop() ->");
}
TEST(EverydayGalleryTest, JobLostAtShutdown) {
  ExpectCaughtAndCured(RunPool<false>, RunPool<true>, "fails an assertion");
}
TEST(EverydayGalleryTest, ReaderBesideAWriter) {
  ExpectCaughtAndCured(RunSharedLock<false>, RunSharedLock<true>,
                       "lock_shared()");
}

}  // namespace
