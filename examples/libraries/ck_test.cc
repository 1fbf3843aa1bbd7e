#include "c_support.h"

using plumbline::Caller;
using plumbline::Subject;

Subject<CObject> Stack(const CkTypes& ck) {
  return ContainerOf("stack", ck.stack);
}

Subject<CObject> SpscRing(const CkTypes& ck) {
  return ContainerOf("queue", ck.spsc_ring,
                     {.capacity = 3, .has_one_thread_at_each_end = true});
}

Subject<CObject> MutexOf(const CLock& type) {
  Subject<CObject> mutex("mutex", [](int threads) { return CObject(threads); });
  mutex.Op("lock", [type](CObject& c, Caller& me) {
    type.lock(c.get(), c.NewNode(me));
  });
  mutex.Op("unlock", [type](CObject& c, Caller& me) {
    type.unlock(c.get(), c.LatestNode(me));
  });
  return mutex;
}

std::vector<Subject<CObject>> Locks(const CkTypes& ck) {
  return {MutexOf(ck.fas_lock), MutexOf(ck.ticket_lock), MutexOf(ck.mcs_lock)};
}

#ifndef EXPLORED

// Calls that spin never give up their core, so more threads than cores crawl.
plumbline::TestOptions Spinning() {
  return {.threads = 2, .operations = 5'000};
}

TEST(CkTest, Stack) { EXPECT_LINEARIZABLE(Stack(kCkWithAssembly)); }

TEST(CkTest, MpmcFifo) {
  EXPECT_LINEARIZABLE(ContainerOf("queue", kCkWithAssembly.mpmc_fifo));
}

TEST(CkTest, SpscRing) { EXPECT_LINEARIZABLE(SpscRing(kCkWithAssembly)); }

// A slot that is claimed but not yet filled makes it full for a push, and may
// leave it empty for a pop.
TEST(CkTest, MpmcRingIsLinearizableIfAPushMayFail) {
  EXPECT_LINEARIZABLE(ContainerOf("queue", kCkWithAssembly.mpmc_ring,
                                  {.capacity = 3, .push_may_fail = true}),
                      Spinning());
}

TEST(CkTest, SpinLocks) {
  for (const auto& lock : Locks(kCkWithAssembly))
    EXPECT_LINEARIZABLE(lock, Spinning());
}

#else

TEST(CkTest, ItsAssemblyLeavesARunUndecided) {
  ExpectHiddenAtomics(Stack(kCkWithAssembly), "ck_pr.h");
  for (const auto& lock : Locks(kCkWithAssembly))
    ExpectHiddenAtomics(lock, "ck_pr.h");
  ExpectHiddenAtomics(
      ContainerOf("queue", kCkWithAssembly.mpmc_ring, {.capacity = 3}),
      "ck_pr.h");
  ExpectHiddenAtomics(SpscRing(kCkWithAssembly), "ck_pr.h");
  ExpectHiddenAtomics(ContainerOf("queue", kCkWithAssembly.mpmc_fifo),
                      "ck_pr.h");
}

// With the builtins, its loads and stores are volatile and not atomic.
TEST(CkTest, WithBuiltinsItHasDataRaces) {
  const plumbline::TestReport report =
      Stack(kCkWithBuiltins).Run({.shrink = false});
  EXPECT_EQ(report.verdict, plumbline::Verdict::kViolation);
  EXPECT_THAT(report.text, testing::HasSubstr("data race"));
}

// So threads switch only at calls, returns and read-modify-writes.
plumbline::TestOptions AtItsUpdates(std::uint64_t schedules) {
  plumbline::TestOptions options = Interleavings();
  options.races = false;
  options.schedules = schedules;
  return options;
}

TEST(CkTest, StackWithBuiltins) {
  EXPECT_LINEARIZABLE(Stack(kCkWithBuiltins), AtItsUpdates(10'000));
}

TEST(CkTest, SpinLocksWithBuiltins) {
  for (const auto& lock : Locks(kCkWithBuiltins))
    EXPECT_LINEARIZABLE(lock, AtItsUpdates(25));
}

#endif
