// The objects by themselves. stress/ checks their histories under both
// harnesses.

#include <gtest/gtest.h>

#include "plumbline/objects/consensus/aspnes_herlihy.h"
#include "plumbline/objects/consensus/tas_consensus.h"
#include "plumbline/objects/consensus/universal.h"
#include "plumbline/objects/interruption.h"

namespace plumbline::internal {
namespace {

template <typename Object>
void ExpectTheFirstProposalToWin() {
  for (const int first : {0, 1}) {
    for (const int second : {0, 1}) {
      Object object(2);
      EXPECT_EQ(object.Propose(1, first), first);
      EXPECT_EQ(object.Propose(0, second), first);
    }
  }
}

TEST(ConsensusTest, AProposalThatRunsAloneWins) {
  ExpectTheFirstProposalToWin<TwoTasConsensus>();
  ExpectTheFirstProposalToWin<TasRegistersConsensus>();
  ExpectTheFirstProposalToWin<ResilientConsensus>();
  ExpectTheFirstProposalToWin<LocalCoinConsensus>();
  ExpectTheFirstProposalToWin<SharedCoinConsensus<WeakCoin>>();
  ExpectTheFirstProposalToWin<SharedCoinConsensus<FetchAndAddCoin>>();
  ExpectTheFirstProposalToWin<MultivaluedConsensus>();
  EXPECT_THROW(TwoTasConsensus(3), std::invalid_argument);
}

TEST(CounterTest, AReadStartsAgainIfAShareChangedAndChangedBack) {
  Counter counter(2);
  counter.Dec(1);
  const Interruption other(2, [&] {
    counter.Inc(0);
    counter.Dec(0);
  });
  TakeStepCounts();
  EXPECT_EQ(counter.Read(), -1);
  EXPECT_EQ(TakeStepCounts().reads, 8);
}

TEST(WeakCoinTest, AloneItWalksToTheBarrierInItsSquareOfSteps) {
  SeedCoins(1);
  TakeStepCounts();
  int heads = 0;
  for (int i = 0; i < 1000; ++i) heads += WeakCoin(2, 3).Flip(0) ? 1 : 0;
  EXPECT_NEAR(heads, 500, 60);
  EXPECT_NEAR(static_cast<double>(TakeStepCounts().writes) / 1000, 36, 4);
}

TEST(UniversalQueueTest, OthersCarryOutAStalledProcesssRequest) {
  UniversalQueue queue(2);
  std::vector<std::optional<std::int32_t>> popped;
  const Interruption other(2, [&] {
    for (int i = 0; i < 2; ++i) popped.push_back(queue.Pop(0));
  });
  queue.Push(1, 7);
  EXPECT_EQ(popped, (decltype(popped){std::nullopt, 7}));
  EXPECT_EQ(queue.Pop(1), std::nullopt);
}

TEST(LazyArrayTest, EachIndexHasItsOwnElement) {
  LazyArray<int> array;
  for (int i = 999; i >= 0; --i) array.At(i, i);
  for (int i = 0; i < 1000; ++i) ASSERT_EQ(array.At(i, -1), i);
}

}  // namespace
}  // namespace plumbline::internal
