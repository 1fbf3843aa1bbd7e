// One operation of a Subject, with its types erased.

#ifndef PLUMBLINE_STRESS_SUBJECT_OP_PLAN_H_
#define PLUMBLINE_STRESS_SUBJECT_OP_PLAN_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plumbline/core/codec.h"
#include "plumbline/stress/subject/caller.h"

namespace plumbline::internal {

class State;

// Throws std::invalid_argument, which a run reports as its error.
[[noreturn]] void Misuse(const std::string& message);

// A reference to a callable that returns a Value. It allocates nothing.
class Body {
 public:
  template <typename F>
  explicit Body(const F& function)
      : function_(&function), run_([](const void* f) {
          return ResultOf(*static_cast<const F*>(f));
        }) {}

  Value operator()() const { return run_(function_); }

 private:
  const void* function_;
  Value (*run_)(const void* function);
};

// The numbers that an argument with no generator is made from.
enum class Habit : std::uint8_t { kFew, kUnique, kUniqueInAnyOrder };

struct OpPlan {
  using Given = std::optional<std::span<const Value>>;

  // The user's lambda and generators.
  class Performer {
   public:
    Performer() = default;
    Performer(const Performer&) = delete;
    Performer& operator=(const Performer&) = delete;
    virtual ~Performer();

    virtual Value Perform(const OpPlan& op, void* object, Caller& caller,
                          Given args) const = 0;
  };

  // Not inline, so that users' files do not compile them.
  OpPlan();
  OpPlan(const OpPlan& other);
  OpPlan& operator=(const OpPlan& other);
  ~OpPlan();

  // The one that Caller::CallAny would call.
  static const OpPlan& Choose(Caller& caller);

  // It takes over `made`.
  void PerformWith(const Performer* made);

  // Makes and records the call.
  Value Record(Caller& caller, std::span<const Value> args, Body body) const;

  // What `body` returns, or the result that stands for what it throws.
  Value Attempt(Body body) const;

  std::int64_t DrawByHabit(Caller& caller, std::size_t argument) const;

  std::string name;
  std::size_t arguments = 0;
  bool returns_nothing = false;
  bool returns_nullable = false;
  // Whether its arguments go by habit, and a unique number gives a unique one.
  bool keeps_numbers_apart = false;
  std::shared_ptr<const Performer> performer;
  // Only with a sequential class as the specification.
  std::function<Value(const OpPlan& op, void* reference,
                      std::span<const Value> args)>
      apply;
  bool reads_only = false;

  double weight = 1;
  std::string role;
  std::optional<Value> spurious;
  // Within a catch block, each gives the result for the exception, if it is
  // its.
  std::vector<std::function<std::optional<Value>()>> catchers;
  bool blocks = false;
  // With `blocks`, for a specification of the user's; see WaitFilter.
  std::function<bool(State& state, std::span<const Value> args, bool waits)>
      waits_while;

  // These follow from the model.
  bool own_model = false;
  bool unwraps_result = false;
  bool may_release = false;         // Other calls, that wait.
  bool returns_on_success = false;  // With nothing, which is recorded as true.
  std::vector<Habit> habits;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_OP_PLAN_H_
