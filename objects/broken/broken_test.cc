// Each broken object fails under the interleaving that its header describes,
// and its twin does not.

#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "plumbline/objects/broken/hoepman_no_recheck.h"
#include "plumbline/objects/broken/naive_tournament.h"
#include "plumbline/objects/broken/read_then_write.h"
#include "plumbline/objects/broken/sift_no_resolved.h"
#include "plumbline/objects/broken/wash_keeps_door.h"
#include "plumbline/objects/interruption.h"
#include "plumbline/objects/tas/hardware_tas.h"

namespace plumbline::internal {
namespace {

bool Wins(auto& object, int process) {
  return object.TestAndSet(process) == TasResult::kWon;
}

template <typename Object>
bool TwoCanWin() {
  Object object(2);
  bool second_won = false;
  const Interruption second(1, [&] { second_won = Wins(object, 1); });
  return Wins(object, 0) && second_won;
}

TEST(BrokenTest, ReadThenWriteHasTwoWinners) {
  EXPECT_TRUE(TwoCanWin<ReadThenWrite>());
  EXPECT_FALSE(TwoCanWin<HardwareTas>());
}

// Process 0 stalls; 2 loses to it and returns; only then does 1 start.
template <typename Object>
bool ALateCallerCanWin() {
  bool late_winner = false;
  for (int seed = 0; seed < 50; ++seed) {
    for (int steps = 0; steps < 10; ++steps) {
      SeedCoins(seed);
      Object object(3);
      const Interruption others(
          steps, [&] { late_winner |= !Wins(object, 2) && Wins(object, 1); });
      Wins(object, 0);
    }
  }
  return late_winner;
}

TEST(BrokenTest, WithoutADoorALateCallerWins) {
  EXPECT_TRUE(ALateCallerCanWin<NaiveTournament>());
  EXPECT_FALSE(ALateCallerCanWin<Tournament>());
}

TEST(BrokenTest, WithoutResolvedALateCallerWins) {
  EXPECT_TRUE(ALateCallerCanWin<SiftNoResolved>());
  EXPECT_FALSE(ALateCallerCanWin<Sift>());
}

template <typename Object>
int WinsInARow() {
  Object object(1);
  int wins = 0;
  for (; wins < 10 && Wins(object, 0); ++wins) object.Reset(0);
  return wins;
}

TEST(BrokenTest, AWashThatKeepsTheDoorLosesTheToken) {
  EXPECT_EQ(WinsInARow<WashKeepsDoor>(), 2);
  EXPECT_EQ(WinsInARow<Hoepman<Tournament>>(), 10);
}

// Runs process 1's first step, and holds the rest of its call until Finish.
class StalledCaller : private AccessHook {
 public:
  template <typename Object>
  explicit StalledCaller(Object& object)
      : thread_([this, &object] {
          const ScopedAccessHook scope(*this);
          if (Wins(object, 1)) object.Reset(1);
        }) {
    stalled_.wait();
  }

  void Finish() {
    resume_.count_down();
    thread_.join();
  }

 private:
  void BeforeAccess(const Access& /*access*/) override {
    if (++steps_ != 2) return;
    stalled_.count_down();
    resume_.wait();
  }

  int steps_ = 0;
  std::latch stalled_{1};
  std::latch resume_{1};
  std::thread thread_;
};

// The stalled caller wakes when its instance is washed but not yet current.
template <typename Object>
bool TheTokenSurvivesALateAnnouncement() {
  Object object(2);
  Wins(object, 0);
  object.Reset(0);  // Instance 1 is current; process 1 has announced 0.
  StalledCaller late(object);
  Wins(object, 0);
  object.Reset(0);  // Instance 2.
  Wins(object, 0);
  constexpr int kStepsBeforeLine8 = 4;
  const Interruption wake(kStepsBeforeLine8, [&] { late.Finish(); });
  object.Reset(0);  // Instance 1 again.
  return Wins(object, 0);
}

TEST(BrokenTest, WithoutTheRecheckTheTokenIsLost) {
  EXPECT_FALSE(TheTokenSurvivesALateAnnouncement<HoepmanNoRecheck>());
  EXPECT_TRUE(TheTokenSurvivesALateAnnouncement<Hoepman<Tournament>>());
}

}  // namespace
}  // namespace plumbline::internal
