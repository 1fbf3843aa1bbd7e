// The objects by themselves. stress/ checks their histories on real threads.

#include "plumbline/objects/tas/tas.h"

#include <gtest/gtest.h>
#include <malloc.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "plumbline/core/testing/test_support.h"
#include "plumbline/objects/interruption.h"
#include "plumbline/objects/tas/hardware_tas.h"
#include "plumbline/objects/tas/hoepman.h"
#include "plumbline/objects/tas/sift_multi.h"
#include "plumbline/objects/tas/tournament.h"

namespace plumbline::internal {
namespace {

using enum TasResult;

template <typename Object>
void MakeNew(Object& object, int owner) {
  if constexpr (LongLivedTas<Object>) {
    object.Reset(owner);
  } else {
    object.Wash();
  }
}

template <typename Object>
class TasTest : public ::testing::Test {};
using Objects =
    ::testing::Types<HardwareTas, Tournament, RatRace, Sift, SiftMulti,
                     Hoepman<Tournament>, Hoepman<RatRace>, Hoepman<Sift>>;
TYPED_TEST_SUITE(TasTest, Objects, ::testing::internal::DefaultNameGenerator);

TYPED_TEST(TasTest, TheFirstCallerWinsAndAllLaterCallsLose) {
  SeedCoins(1);
  for (const int processes : {1, 2, 3, 5, 8, 17}) {
    TypeParam object(processes);
    for (int first = 0; first < processes; ++first) {
      ASSERT_EQ(object.TestAndSet(first), kWon);
      for (int call = 0; call < 2 * processes; ++call) {
        ASSERT_EQ(object.TestAndSet((first + call) % processes), kLost);
      }
      MakeNew(object, first);
    }
  }
}

// Each process stalls at a random step while all the later ones run.
template <typename Object>
void CallNested(Object& object, int process, int processes, Random& random,
                std::vector<int>& winners) {
  if (process == processes) return;
  const Interruption rest(random.Below(14), [&] {
    CallNested(object, process + 1, processes, random, winners);
  });
  if (object.TestAndSet(process) == kWon) winners.push_back(process);
}

TYPED_TEST(TasTest, ExactlyOneOfManyOverlappingCallsWins) {
  SeedCoins(2);
  Random random(3);
  for (const int processes : {2, 3, 7, 12}) {
    TypeParam object(processes);
    for (int round = 0; round < 2000; ++round) {
      std::vector<int> winners;
      CallNested(object, 0, processes, random, winners);
      ASSERT_EQ(winners.size(), 1) << processes << " processes, " << round;
      MakeNew(object, winners[0]);
    }
  }
}

// Lets threads take one step each in turn, so that a splitter stops just one.
// All flip the same coins for their first `steps_together` steps.
class Lockstep : private AccessHook {
 public:
  Lockstep(int threads, std::uint64_t steps_together)
      : steps_together_(steps_together), done_(threads) {}

  void Run(const std::function<void(int)>& body) {
    std::vector<std::jthread> threads(done_.size());
    for (int t = 0; std::cmp_less(t, threads.size()); ++t) {
      threads[t] = std::jthread([this, t, &body] {
        std::unique_lock lock(mutex_);
        turn_changed_.wait(lock, [&] { return turn_ == t; });
        const ScopedAccessHook scope(*this);
        SeedCoins(0);
        body(t);
        done_[t] = true;
        PassTurn();
      });
    }
  }

 private:
  void PassTurn() {
    for (std::size_t i = 0; i < done_.size(); ++i) {
      turn_ = (turn_ + 1) % static_cast<int>(done_.size());
      if (!done_[turn_]) break;
    }
    turn_changed_.notify_all();
  }

  void BeforeAccess(const Access& /*access*/) override {
    const int me = turn_;
    if (current_process.steps.accesses() == steps_together_) SeedCoins(me);
    PassTurn();
    turn_changed_.wait(mutex_, [&] { return turn_ == me; });
  }

  const std::uint64_t steps_together_;
  std::mutex mutex_;  // Held by the thread whose turn it is.
  std::condition_variable_any turn_changed_;
  int turn_ = 0;
  std::vector<bool> done_;
};

// The 6 levels of the tree and the 20 nodes of one path stop 26 callers. The
// other 6 go on to the backup path.
TEST(RatRaceTest, HasOneWinnerWhenCallersOverflowIntoTheBackupPath) {
  constexpr int kProcesses = 32;
  constexpr int kAccessesDownTheTree = 1 + 6 * 4;
  RatRace object(kProcesses);
  for (int round = 0; round < 2; ++round) {
    int winners = 0;
    Lockstep(kProcesses, kAccessesDownTheTree).Run([&](int process) {
      if (object.TestAndSet(process) == kWon) ++winners;
    });
    EXPECT_EQ(winners, 1);
    object.Wash();
  }
}

TEST(RatRaceTest, ACallerAloneTakesTheSameStepsWhateverTheSize) {
  for (const int processes : {1, 4096}) {
    RatRace object(processes);
    TakeStepCounts();
    EXPECT_EQ(object.TestAndSet(0), kWon);
    EXPECT_EQ(TakeStepCounts().accesses(), 10);
  }
}

TEST(TrompVitanyiTest, TakesThePapersSteps) {
  TrompVitanyi object(2);
  const auto steps = [](auto call) {
    TakeStepCounts();
    call();
    return TakeStepCounts().accesses();
  };
  EXPECT_EQ(steps([&] { EXPECT_EQ(object.TestAndSet(0), kWon); }), 2);
  EXPECT_EQ(steps([&] { EXPECT_EQ(object.TestAndSet(0), kLost); }), 0);
  EXPECT_EQ(steps([&] { EXPECT_EQ(object.TestAndSet(1), kLost); }), 6);
  EXPECT_EQ(steps([&] { EXPECT_EQ(object.TestAndSet(1), kLost); }), 1);
  EXPECT_EQ(steps([&] { object.Reset(0); }), 1);
  EXPECT_EQ(steps([&] { EXPECT_EQ(object.TestAndSet(1), kWon); }), 3);
  EXPECT_THROW(TrompVitanyi(3), std::invalid_argument);
}

TEST(HoepmanTest, AddsThreeStepsToACallAndNToAWash) {
  constexpr int kProcesses = 5;
  Tournament one_shot(kProcesses);
  Hoepman<Tournament> object(kProcesses);
  TakeStepCounts();
  one_shot.TestAndSet(2);
  const std::uint64_t call = TakeStepCounts().accesses();
  one_shot.Wash();
  const std::uint64_t wash = TakeStepCounts().accesses();
  object.TestAndSet(2);
  EXPECT_EQ(TakeStepCounts().accesses(), 3 + call);
  object.Reset(2);
  EXPECT_EQ(TakeStepCounts().accesses(), kProcesses + wash);
}

TEST(SiftMultiTest, OnlyTheWinnersResetHasAnEffect) {
  SiftMulti object(2);
  ASSERT_EQ(object.TestAndSet(0), kWon);
  object.Reset(1);
  EXPECT_EQ(object.TestAndSet(1), kLost);
}

TEST(SiftMultiTest, MillionsOfResetsAllocateNothing) {
  if (!kOptimised) GTEST_SKIP() << "sanitizers replace the allocator";
  const auto heap_bytes = [] {
    return mallinfo2().uordblks + mallinfo2().hblkhd;
  };
  SeedCoins(4);
  SiftMulti object(3);
  const std::size_t before = heap_bytes();
  for (int i = 0; i < 2'000'000; ++i) {
    ASSERT_EQ(object.TestAndSet(i % 3), kWon);
    object.Reset(i % 3);
  }
  EXPECT_EQ(heap_bytes(), before);
}

}  // namespace
}  // namespace plumbline::internal
