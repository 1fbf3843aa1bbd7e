#include "plumbline/checkers/tailored/stack_sets.h"

#include <gtest/gtest.h>

#include <map>
#include <set>
#include <vector>

#include "plumbline/core/base/random.h"

namespace plumbline::internal {
namespace {

using PlainStacks = std::set<std::vector<ValueId>>;

PlainStacks PlainlyPushed(const PlainStacks& stacks, ValueId value) {
  PlainStacks pushed;
  for (std::vector<ValueId> stack : stacks) {
    stack.push_back(value);
    pushed.insert(stack);
  }
  return pushed;
}

PlainStacks PlainlyPopped(const PlainStacks& stacks, ValueId value) {
  PlainStacks popped;
  for (const std::vector<ValueId>& stack : stacks) {
    if (!stack.empty() && (value == kAnyValue || stack.back() == value))
      popped.emplace(stack.begin(), stack.end() - 1);
  }
  return popped;
}

TEST(StackSetsTest, IdsAreEqualExactlyWhenTheSetsAre) {
  Budget budget(std::nullopt, std::nullopt);
  StackSets sets(budget);
  Random random(1);
  std::vector<std::pair<StackSet, PlainStacks>> made = {
      {StackSets::kOnlyEmpty, PlainStacks{std::vector<ValueId>()}}};
  std::map<PlainStacks, StackSet> id_of;
  std::map<StackSet, PlainStacks> set_of;
  for (int i = 0; i < 5000; ++i) {
    auto [id, plain] = made[random.Below(made.size())];
    const ValueId value = random.Below(3);
    if (const int step = random.Below(5); step < 2) {
      id = sets.Push(id, value);
      plain = PlainlyPushed(plain, value);
    } else if (step == 2) {
      const ValueId top = random.Chance(0.3) ? kAnyValue : value;
      plain = PlainlyPopped(plain, top);
      ASSERT_EQ(sets.HasTop(id, top), !plain.empty());
      id = sets.Pop(id, top);
    } else {
      const auto& other = made[random.Below(made.size())];
      id = sets.Union(id, other.first);
      plain.insert(other.second.begin(), other.second.end());
    }
    ASSERT_EQ(sets.HasEmpty(id), plain.contains({}));
    ASSERT_EQ(id_of.try_emplace(plain, id).first->second, id);
    if (set_of.try_emplace(id, plain).second) made.emplace_back(id, plain);
    ASSERT_EQ(set_of[id], plain);
  }
  EXPECT_GT(made.size(), 1000);
}

TEST(StackSetsTest, JoinsStacksThatDifferOnlyFarDown) {
  Budget budget(std::nullopt, std::nullopt);
  StackSets sets(budget);
  StackSet a = sets.Push(StackSets::kOnlyEmpty, 1);
  StackSet b = sets.Push(StackSets::kOnlyEmpty, 2);
  StackSet both = sets.Union(a, b);
  for (int i = 0; i < 200'000; ++i) {
    for (StackSet* set : {&a, &b, &both}) *set = sets.Push(*set, 0);
  }
  EXPECT_EQ(sets.Union(a, b), both);
}

}  // namespace
}  // namespace plumbline::internal
