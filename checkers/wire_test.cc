#include "plumbline/checkers/wire.h"

#include <gtest/gtest.h>

#include <cstdint>

#include "plumbline/core/base/child.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

TEST(WireTest, AHistoryAndItsResultComeFromAChildUnchanged) {
  const Value odd = Value::Array{nullptr,
                                 true,
                                 -3,
                                 UINT64_MAX - 1,
                                 0.1,
                                 1e300,
                                 "\xff not UTF-8",
                                 Value::Object{{"a", Value::Array{}}}};
  History sent("register");
  sent.Add(2, "write", {odd}, 5).Complete(9, odd);
  sent.Add(1, "read", {}, 7);
  Child child = Must(Child::Start([&](Outbox outbox) {
    outbox.Send(Pack(sent, CheckResult{.reason = "why", .culprits = {1}},
                     absl::AbortedError("no"), std::optional(4)));
    std::_Exit(3);
  }));

  History history;
  CheckResult result;
  absl::Status status;
  std::optional<int> number;
  Unpack(child.Receive().value(), history, result, status, number);
  EXPECT_EQ(history.header(), sent.header());
  ASSERT_EQ(history.size(), 2);
  EXPECT_EQ(history.args(history[0])[0], odd);
  EXPECT_EQ(history[0].result, odd);
  EXPECT_EQ(Describe(history, history[1]), Describe(sent, sent[1]));
  EXPECT_EQ(result.reason, "why");
  EXPECT_THAT(result.culprits, ::testing::ElementsAre(1));
  EXPECT_EQ(status, absl::AbortedError("no"));
  EXPECT_EQ(number, 4);
  EXPECT_EQ(child.Receive(), std::nullopt);
  EXPECT_EQ(DescribeEnd(child.Reap()), "exits with 3");
}

}  // namespace

}  // namespace plumbline::internal
