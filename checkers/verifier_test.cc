#include "plumbline/checkers/verifier.h"

#include <gtest/gtest.h>

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

std::string Verify(const std::vector<OpIndex>& order) {
  History history;
  history.Add(0, "write", {1}, 0).Complete(5);
  history.Add(1, "read", {}, 5).Complete(6, 1);
  history.Add(2, "write", {1}, 7).Complete(8);
  history.Add(3, "write", {2}, 0);
  const Model model = RegisterModel();
  return ErrorOf(
      VerifyOrder(Must(BoundHistory::Bind(history, model, nullptr)), order));
}

TEST(VerifierTest, AcceptsAnOrderWithOrWithoutAPendingCall) {
  EXPECT_EQ(Verify({0, 1, 2}), "no error");
  EXPECT_EQ(Verify({0, 1, 2, 3}), "no error");
}

TEST(VerifierTest, RefusesEachKindOfWrongOrder) {
  EXPECT_THAT(Verify({0, 1}), HasSubstr("is missing"));
  EXPECT_THAT(Verify({0, 0, 1, 2}), HasSubstr("stands twice"));
  EXPECT_THAT(Verify({0, 2, 1}), HasSubstr("stands too late"));
  EXPECT_THAT(Verify({1, 0, 2}), HasSubstr("is illegal"));
  EXPECT_THAT(Verify({0, 3, 1, 2}), HasSubstr("is illegal"));
  EXPECT_THAT(Verify({0, 1, 2, 4}), HasSubstr("no such call"));
}

}  // namespace
}  // namespace plumbline::internal
