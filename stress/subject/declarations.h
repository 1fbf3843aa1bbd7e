// What a user can declare of a Subject; subject.h introduces it. This includes
// nothing of Abseil, which would add half to the time that a test compiles in.

#ifndef PLUMBLINE_STRESS_SUBJECT_DECLARATIONS_H_
#define PLUMBLINE_STRESS_SUBJECT_DECLARATIONS_H_

#include <concepts>
#include <cstddef>
#include <string>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <vector>

#include "plumbline/stress/subject/binding.h"
#include "plumbline/stress/subject/options.h"
#include "plumbline/stress/subject/plan_builder.h"

namespace plumbline {

struct TestReport;

namespace internal {

// Defined in reference.h, which is slow to compile.
template <typename Reference>
struct OwnSpecification;

template <typename Reference>
consteval bool CheckOwnSpecification() {
  constexpr bool kIsDefined = requires { sizeof(OwnSpecification<Reference>); };
  static_assert(kIsDefined,
                "Plumbline: for a specification of your own, include "
                "plumbline/stress/subject.h");
  return kIsDefined;
}

struct NoOptions {
  explicit NoOptions(const OpPlan& /*op*/) {}
};

struct SubjectAccess {
  template <typename AnySubject>
  static const Plan& PlanOf(const AnySubject& subject) {
    return subject.plan_.plan();
  }
};

}  // namespace internal

// More about an operation that returns `Result`. It lasts as its Subject does.
// Code may name the `Result` alone.
template <typename Result, typename Reference = void>
class OpOptions
    : public std::conditional_t<std::is_void_v<Reference>, internal::NoOptions,
                                OpOptions<Result>> {
  using Base = std::conditional_t<std::is_void_v<Reference>,
                                  internal::NoOptions, OpOptions<Result>>;

 public:
  explicit OpOptions(internal::OpPlan& op) : Base(op), op_(&op) {}

  // How often it is chosen, beside the others. With 0, only scripts call it.
  OpOptions Weight(double weight) const {
    op_->weight = weight;
    return *this;
  }

  // Only the threads of this role choose it: one, unless Subject::Role says.
  OpOptions Role(std::string role) const {
    op_->role = std::move(role);
    return *this;
  }

  // It may return false, or null, at any time and with no effect.
  OpOptions MayFailSpuriously() const {
    static_assert(std::same_as<Result, bool> || internal::IsNullable<Result> ||
                      std::same_as<Result, Value>,
                  "Plumbline: to fail spuriously, an operation must return a "
                  "bool or an optional");
    op_->spurious = std::same_as<Result, bool> ? Value(false) : Value();
    return *this;
  }

  // With a built-in model: it waits where the plain call would answer empty,
  // full or false, and so need return only an item, or nothing.
  OpOptions Blocks() const {
    op_->blocks = true;
    return *this;
  }

  // With a specification of your own: it waits for as long as `predicate` holds
  // of the state. That may take the call's arguments too.
  template <typename Predicate>
  OpOptions BlocksWhile(Predicate predicate) const {
    if constexpr (internal::CheckOwnSpecification<Reference>())
      internal::OwnSpecification<Reference>::WaitWhile(*op_,
                                                       std::move(predicate));
    return Blocks();
  }

  // Throwing an `Exception` counts as returning `result`.
  template <typename Exception>
  OpOptions Throws(Value result) const {
    op_->catchers.emplace_back(
        [result = std::move(result)]() -> std::optional<Value> {
          try {
            throw;
          } catch (const Exception&) {
            return result;
          } catch (...) {
            return std::nullopt;
          }
        });
    return *this;
  }

 private:
  internal::OpPlan* op_;
};

// `Reference`, if given, is an ordinary sequential class that specifies it.
template <typename Object, typename Reference = void>
class Subject {
  static constexpr bool kHasReference = !std::is_void_v<Reference>;
  using Specification = std::conditional_t<kHasReference, Reference, Spec>;

 public:
  // `specification` is a built-in model's name, a ModelOf, or the Reference as
  // it starts. `factory` returns an Object, or a smart pointer to one, and may
  // take the number of threads.
  template <typename Factory>
  Subject(Specification specification, Factory factory)
      : plan_(typeid(Object), sizeof(Object),
              static_cast<const void*>(&internal::type_mark<Object>)) {
    static_assert(internal::Factory<Factory, Object>,
                  "Plumbline: a factory returns the object or a smart pointer "
                  "to it, and takes nothing or the number of threads");
    static_assert(std::copyable<Specification>,
                  "Plumbline: a sequential class must be copyable");
    if constexpr (internal::Factory<Factory, Object>) {
      plan_.MakeWith(internal::BindFactory<Object>(std::move(factory)),
                     !std::invocable<const Factory&>);
    }
    if constexpr (!kHasReference) {
      plan_.Specify(std::move(specification));
    } else if constexpr (std::copyable<Reference> &&
                         internal::CheckOwnSpecification<Reference>()) {
      internal::OwnSpecification<Reference>::Specify(plan_,
                                                     std::move(specification));
    }
  }
  explicit Subject(Specification specification)
      : Subject(std::move(specification), MakeByDefault) {}
  Subject()
    requires kHasReference
      : Subject(Reference()) {}

  // Adds an operation: a lambda that takes the object, perhaps a Caller&, and
  // the arguments. With a Reference, it takes `auto&` and runs on both, or a
  // second lambda follows. Last come generators for all arguments, or none.
  template <typename Function, typename... More>
  auto Op(const std::string& name, Function function, More... more) {
    if constexpr (kHasReference && (internal::kIsGen<More> && ...)) {
      return Add(name, function, function, std::move(more)...);
    } else if constexpr (kHasReference) {
      return Add(name, std::move(function), std::move(more)...);
    } else {
      return Add(name, std::move(function), nullptr, std::move(more)...);
    }
  }

  // For reports and saved files; by default, the type's.
  void Name(std::string name) { plan_.Name(std::move(name)); }

  // For a built-in model: its first value, and the size at which push fails.
  template <Encodable T>
  void Initial(const T& value) {
    plan_.SetInHeader("initial", Encode(value));
  }
  void Capacity(std::size_t items) { plan_.SetInHeader("capacity", items); }

  // Promises that calls with different first arguments are independent.
  void KeyedByFirstArgument()
    requires kHasReference
  {
    plan_.KeyByFirstArgument();
  }

  void Role(const std::string& role, int threads) {
    plan_.SizeRole(role, threads);
  }

  // Instead of random calls: what every thread does, or each of these threads.
  void Script(internal::Script script) { plan_.SetScript(std::move(script)); }
  void Scenario(std::vector<internal::Script> threads) {
    plan_.SetScenario(std::move(threads));
  }

  // Thread 0 runs these alone, before and after the others, in every round.
  // Their calls are checked too.
  void Before(internal::Script script) { plan_.AddBefore(std::move(script)); }
  void After(internal::Script script) { plan_.AddAfter(std::move(script)); }

  // An After that calls `name` until it returns null or false.
  void Drain(std::string name) { plan_.AddDrain(std::move(name)); }

  // `holds(object)` or `holds(object, history)` must be true after each round.
  template <typename Holds>
  void Invariant(std::string name, Holds holds) {
    constexpr bool kSimple = std::predicate<const Holds&, Object&>;
    constexpr bool kValid =
        kSimple || std::predicate<const Holds&, Object&, const History&>;
    static_assert(kValid,
                  "Plumbline: an invariant takes the object, and perhaps the "
                  "History, and returns a bool");
    plan_.AddInvariant(
        std::move(name),
        [holds]([[maybe_unused]] void* object,
                [[maybe_unused]] const History& history) -> bool {
          if constexpr (kSimple) {
            return holds(*static_cast<Object*>(object));
          } else if constexpr (kValid) {
            return holds(*static_cast<Object*>(object), history);
          } else {
            return false;
          }
        },
        !kSimple);
  }

  // Each thread keeps what `set_up` returns: that of `set_up()` for as long as
  // it lives, and that of `set_up(object, caller)` while it uses the object.
  template <typename SetUp>
  void PerThread(SetUp set_up) {
    if constexpr (std::invocable<const SetUp&>) {
      plan_.AddPerThread([set_up] { return internal::Keep(set_up); });
    } else if constexpr (std::invocable<const SetUp&, Object&, Caller&>) {
      plan_.AddPerRound([set_up](void* object, Caller& me) {
        return internal::Keep(
            [&] { return set_up(*static_cast<Object*>(object), me); });
      });
    } else {
      static_assert(
          std::invocable<const SetUp&>,
          "Plumbline: a set-up takes nothing, or the object and a Caller&");
    }
  }

  // These two are defined in subject.h.

  // Stresses it on real threads. A failing history is saved.
  [[nodiscard]] TestReport Run(const TestOptions& options = {}) const;

  // An absl::StatusOr<Target>, for Stress and Explore. Its `model` also checks
  // a saved history again.
  auto AsTarget() const;

 private:
  friend internal::SubjectAccess;

  static std::shared_ptr<Object> MakeByDefault() {
    static_assert(std::default_initializable<Object>,
                  "Plumbline: the object has no default constructor, so give "
                  "the Subject a factory");
    if constexpr (std::default_initializable<Object>) {
      return std::make_shared<Object>();
    } else {
      return nullptr;
    }
  }

  template <typename Function, typename Twin, typename... Gens>
  auto Add(const std::string& name, Function function,
           [[maybe_unused]] Twin twin, Gens... gens) {
    if constexpr (internal::CheckOperation<Object, Function, Gens...>()) {
      using Shape = internal::ShapeOf<Object, Function>;
      internal::OpPlan& op = plan_.AddOp(name, Shape::kTakesCaller);
      internal::BindOperation<Object>(op, typename Shape::Args(),
                                      std::move(function), std::move(gens)...);
      if constexpr (kHasReference) {
        if constexpr (internal::CheckOwnSpecification<Reference>())
          internal::OwnSpecification<Reference>::template AddTwin<Shape>(
              op, std::move(twin));
      }
      return OpOptions<typename Shape::Result, Reference>(op);
    } else {
      return OpOptions<Value, Reference>(plan_.AddOp(name, false));
    }
  }

  internal::PlanBuilder plan_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_DECLARATIONS_H_
