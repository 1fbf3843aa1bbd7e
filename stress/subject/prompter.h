// Makes the threads of a round repeat the calls of a saved failure.
//
// It does not replace a subject's scripts, whose calls may be right only after
// certain results, as an unlock is. It answers their open questions: which
// operation comes next, with which arguments, and how many there are.

#ifndef PLUMBLINE_STRESS_SUBJECT_PROMPTER_H_
#define PLUMBLINE_STRESS_SUBJECT_PROMPTER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"
#include "plumbline/stress/subject/cast.h"

namespace plumbline::internal {

struct SavedCalls {
  struct Call {
    std::string name;
    Value::Array args;
  };

  struct Thread {
    std::vector<Call> calls;  // With those of Before and After.
    std::uint64_t most = 0;   // Without those.
  };

  // For the header of a schedule that was found with them.
  Value ToValue() const;
  static absl::StatusOr<SavedCalls> FromValue(const Value& value);

  // Fails unless the plan has each call's operation.
  absl::Status CheckFit(const Plan& plan) const;

  std::uint64_t MostOfAnyThread() const;

  std::vector<Thread> threads;
};

// For one thread in one round.
class Prompter {
 public:
  explicit Prompter(const SavedCalls::Thread& own) : own_(&own) {}

  // How many it is to make, once any Before has run.
  std::uint64_t CountOwnCalls() const;

  // The operation of the next saved call that is on the menu, if any.
  const OpPlan* NextAmong(std::span<const Cast::Choice> menu);

  // If the next saved call is of `op`, goes past it and gives its arguments.
  OpPlan::Given Take(const OpPlan& op);

  // Of all its saved calls.
  std::int64_t CountArguments() const;

 private:
  const SavedCalls::Thread* own_;
  std::size_t next_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_PROMPTER_H_
