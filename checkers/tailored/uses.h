// A history of a queue, a stack or a priority queue, as small whole numbers.
// Values may repeat, and there may be a capacity and first items.

#ifndef PLUMBLINE_CHECKERS_TAILORED_USES_H_
#define PLUMBLINE_CHECKERS_TAILORED_USES_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/tailored/spares.h"
#include "plumbline/checkers/tailored/timetable.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

// A pop or a peek that gave null is kEmpty, and a refused push is kFull.
enum class Does : std::uint8_t { kPush, kPop, kPeek, kEmpty, kFull };

// From 0. In a priority queue they are in the order of the values.
using ValueId = std::uint32_t;
inline constexpr ValueId kAnyValue = ~ValueId{0};  // Of a pending pop.

struct Use {
  bool pending() const { return last == kNoUse; }
  bool sees_item() const { return does == Does::kPop || does == Does::kPeek; }
  // What it adds to the number of items.
  int growth() const { return (does == Does::kPush) - (does == Does::kPop); }

  UseId last;
  ValueId value;
  OpIndex index;  // kNoUse for the pushes that stand for the first items.
  Does does;
};

struct Uses {
  // Nothing for another model, or if null is an item.
  static std::optional<Uses> Of(const BoundHistory& history);

  UseId size() const { return static_cast<UseId>(all.size()); }
  const Use& operator[](UseId id) const { return all[id]; }
  bool bounded() const { return capacity < kNoBound; }

  // Of the completed calls that are `wanted`.
  Timetable Schedule(bool (*wanted)(const Use& use)) const;
  // A push's kind is its value, and a pop's is `values`.
  void AddSpares(Spares& spares) const;

  std::string Summary(UseId id) const {
    if (all[id].index == kNoUse) return "the initial value";
    return history->Summary(all[id].index);
  }
  CheckResult Linearizable(std::span<const UseId> order) const;
  CheckResult Violation(std::string reason,
                        std::span<const UseId> culprits) const;

  static constexpr std::int32_t kNoBound = 1 << 30;

  const BoundHistory* history;
  Leaves leaves;
  std::int32_t capacity;
  ValueId values = 0;
  std::vector<Use> all;  // Without pending peeks, which can explain nothing.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_TAILORED_USES_H_
