// The older stores that an atomic access could take instead of the newest: to
// read from, or to come just after in the modification order. The newest is
// always allowed.

#ifndef PLUMBLINE_STRESS_MEMORY_STORE_CHOICE_H_
#define PLUMBLINE_STRESS_MEMORY_STORE_CHOICE_H_

#include <cstddef>
#include <cstdint>

namespace plumbline::internal {

// The step that made a store. All zero for the value that a cell started with.
struct Origin {
  std::uint32_t step = 0;  // Of the execution, from 1.
  std::uint32_t nth = 0;   // Of its thread, from 1.
  std::int32_t thread = 0;
};

class StoreChoice {
 public:
  virtual ~StoreChoice() = default;

  // At least 1. They are in order, the oldest last.
  virtual std::size_t size() const = 0;
  virtual Origin OriginOf(std::size_t option) const = 0;
  // The store that follows it now.
  virtual Origin MissedBy(std::size_t option) const = 0;
  // Whether the access would then write.
  virtual bool Writes(std::size_t option) const = 0;

  // Whether seq_cst leaves it open. Unless it is evident, the answer takes time
  // that is quadratic in events().
  virtual bool Allows(std::size_t option) = 0;
  virtual bool IsEvident(std::size_t option) const = 0;
  virtual std::size_t events() const = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_STORE_CHOICE_H_
