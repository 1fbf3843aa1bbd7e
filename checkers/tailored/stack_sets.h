// Sets of stacks, as automata that read a stack from its top. Stacks that
// differ in many places independently take room for each place, not for each
// combination.

#ifndef PLUMBLINE_CHECKERS_TAILORED_STACK_SETS_H_
#define PLUMBLINE_CHECKERS_TAILORED_STACK_SETS_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "plumbline/checkers/tailored/cells.h"
#include "plumbline/checkers/tailored/uses.h"

namespace plumbline::internal {

// Equal exactly when the sets are, unless they have kAny in them.
using StackSet = CellId;

class StackSets {
 public:
  static constexpr StackSet kNone = 0;
  static constexpr StackSet kOnlyEmpty = 1;
  static constexpr StackSet kAny = 2;

  explicit StackSets(Budget& budget);

  StackSet Push(StackSet set, ValueId value) {
    return set == kNone ? kNone : cells_.Of({value, set, kNone});
  }
  // What lies under `value` in those stacks that have it on top. With
  // kAnyValue, under any top.
  StackSet Pop(StackSet set, ValueId value);
  bool HasTop(StackSet set, ValueId value) const;
  bool HasEmpty(StackSet set) const;
  StackSet Union(StackSet a, StackSet b);

  // The values that are on top in any of the stacks of a set without kAny.
  std::vector<ValueId> Tops(StackSet set) const;

  std::uint64_t TakeWork() { return std::exchange(work_, 0); }

 private:
  struct Joined {
    StackSet a = kNone;
    StackSet b = kNone;
    StackSet both = kNone;
  };

  Joined& MemoOf(StackSet a, StackSet b);
  std::optional<StackSet> KnownUnion(StackSet a, StackSet b);

  Budget& budget_;
  MemoryAccount memory_;
  // Each is a top value, the set under it, and the set of the stacks whose tops
  // are larger. The empty stack counts as the largest.
  Cells cells_;
  std::vector<Joined> memo_;  // Recent unions.
  std::vector<Joined> to_join_;
  std::uint64_t work_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_STACK_SETS_H_
