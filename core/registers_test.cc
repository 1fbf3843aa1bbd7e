#include "plumbline/core/registers.h"

#include <gmock/gmock.h>

#include <algorithm>
#include <functional>
#include <thread>
#include <vector>

namespace plumbline::internal {
namespace {

class CallbackHook : public AccessHook {
 public:
  explicit CallbackHook(std::function<void(const Access&)> callback)
      : callback_(std::move(callback)) {}
  void BeforeAccess(const Access& access) override { callback_(access); }

 private:
  std::function<void(const Access&)> callback_;
};

TEST(RegistersTest, BehaveAsAtomicsAndCountTheirSteps) {
  TakeStepCounts();
  Register<int> cell(3);
  TestAndSetBit<> bit;
  FetchAndAddRegister<int> sum(10);
  EXPECT_EQ(cell.Read(), 3);
  cell.Write(4);
  EXPECT_EQ(cell.LastWritten(), 4);
  EXPECT_FALSE(bit.TestAndSet());
  EXPECT_TRUE(bit.TestAndSet());
  EXPECT_EQ(sum.FetchAndAdd(-3), 10);
  EXPECT_EQ(sum.Read(), 7);
  FlipCoin();

  const StepCounts steps = TakeStepCounts();
  EXPECT_EQ(steps.reads, 2);
  EXPECT_EQ(steps.writes, 1);
  EXPECT_EQ(steps.read_modify_writes, 3);
  EXPECT_EQ(steps.coin_flips, 1);
  EXPECT_EQ(TakeStepCounts().accesses(), 0);
}

TEST(RegistersTest, TheHookRunsBeforeTheAccessAndOnItsOwnThreadOnly) {
  Register<int> cell;
  std::vector<Access> seen;
  CallbackHook hook([&](const Access& access) {
    seen.push_back(access);
    std::jthread([&] { cell.Write(9); }).join();
  });
  {
    const ScopedAccessHook scope(hook);
    EXPECT_EQ(cell.Read(), 9);
  }
  const auto line = std::source_location::current().line() - 2;
  cell.Write(1);
  ASSERT_EQ(seen.size(), 1);
  EXPECT_EQ(seen[0].kind, AccessKind::kRead);
  EXPECT_EQ(seen[0].address, &cell);
  EXPECT_EQ(seen[0].where.line(), line);
}

std::vector<bool> Flips(std::uint64_t seed, double probability) {
  SeedCoins(seed);
  std::vector<bool> flips(10'000);
  std::generate(flips.begin(), flips.end(),
                [probability] { return FlipCoin(probability); });
  return flips;
}

TEST(RegistersTest, CoinsFollowTheirSeedAndTheirBias) {
  EXPECT_EQ(Flips(1, 0.5), Flips(1, 0.5));
  EXPECT_NE(Flips(1, 0.5), Flips(2, 0.5));
  for (const double probability : {0.0, 0.1, 0.5, 1.0}) {
    const std::vector<bool> flips = Flips(3, probability);
    const auto heads = std::count(flips.begin(), flips.end(), true);
    EXPECT_NEAR(static_cast<double>(heads), 10'000 * probability, 200);
  }
}

}  // namespace
}  // namespace plumbline::internal
