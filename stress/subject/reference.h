// Binds a specification of the user's own to a Subject: a sequential class, or
// the predicates of a model struct.

#ifndef PLUMBLINE_STRESS_SUBJECT_REFERENCE_H_
#define PLUMBLINE_STRESS_SUBJECT_REFERENCE_H_

#include <functional>
#include <memory>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "plumbline/checkers/model_of.h"
#include "plumbline/checkers/models/waits.h"
#include "plumbline/stress/subject/binding.h"
#include "plumbline/stress/subject/declarations.h"

namespace plumbline::internal {

// What `plan` tells of its sequential class. The result keeps it alive.
Model ReferenceHints(const std::shared_ptr<const Plan>& plan);

// Throws if there is none.
const OpPlan& FindOp(const Plan& plan, std::string_view name);

template <typename... Args>
consteval bool AllDecodable(TypeList<Args...> /*args*/) {
  return (Decodable<Args> && ...);
}

template <typename Shape, typename Reference, typename G>
consteval bool CheckTwin() {
  if constexpr (!OperationOn<G, Reference>) {
    static_assert(
        OperationOn<G, Reference>,
        "Plumbline: with a sequential class, take the object as auto&, "
        "or give a second lambda for that class");
    return false;
  } else {
    using Twin = ShapeOf<Reference, G>;
    constexpr bool kAlike =
        std::same_as<typename Shape::Args, typename Twin::Args> &&
        !Twin::kTakesCaller && ResultType<typename Twin::Result> &&
        std::is_void_v<typename Shape::Result> ==
            std::is_void_v<typename Twin::Result>;
    static_assert(kAlike,
                  "Plumbline: the sequential class's lambda must have the same "
                  "arguments, a like result, and no Caller");
    static_assert(
        AllDecodable(typename Shape::Args{}),
        "Plumbline: with a sequential class, an argument must own its "
        "data, and a type of your own needs PlumblineFields");
    return kAlike && AllDecodable(typename Shape::Args{});
  }
}

template <typename Reference, typename G, typename... Args>
void BindTwin(OpPlan& plan, TypeList<Args...> /*args*/, G twin) {
  plan.reads_only = std::is_const_v<
      std::remove_reference_t<typename ShapeOf<Reference, G>::Object>>;
  plan.apply = [twin = std::move(twin)](const OpPlan& op, void* reference,
                                        std::span<const Value> given) {
    if (given.size() != sizeof...(Args)) {
      Misuse(op.name + " takes another number of arguments");
    }
    std::tuple<Args...> args = DecodeArguments<Args...>(given);
    return op.Attempt(Body([&]() -> decltype(auto) {
      return CallWithArguments(twin, args, *static_cast<Reference*>(reference));
    }));
  };
}

// A sequential class as a model's state, stepped by the plan's operations.
template <typename Reference>
struct ReferenceState : PlainStateOf<Reference> {
  bool Step(const Call& call) {
    const OpPlan& op = FindOp(*plan, call.name);
    return call.MayReturn(op.apply(op, &this->state, call.args));
  }

  const Plan* plan;  // The model keeps it alive.
};

template <typename Reference>
auto ReferenceModel(Reference initial) {
  return [initial =
              std::move(initial)](const std::shared_ptr<const Plan>& plan) {
    return OwnSpec(typeid(Reference),
                   MakeState(ReferenceState<Reference>{{initial}, plan.get()}),
                   ReferenceHints(plan));
  };
}

// `holds(state, args)` says whether a call waits. `Own` is the type of the
// Reference, if `kIsReference`, or else that of a model struct.
template <typename Own, bool kIsReference, typename Holds>
WaitFilter FilterOf(Holds holds) {
  return [holds = std::move(holds)](State& state, std::span<const Value> args,
                                    bool waits) {
    const auto fits = [&](const Own& own) { return holds(own, args) == waits; };
    const auto as = [&state]<typename Plain>(TypeList<Plain>) -> Plain& {
      auto* const typed = dynamic_cast<StateOf<Plain>*>(&state);
      if (typed == nullptr)
        Misuse(
            "the predicate of BlocksWhile takes another type than the model");
      return typed->plain();
    };
    if constexpr (kIsReference) {
      return fits(as(TypeList<ReferenceState<Own>>()).state);
    } else if constexpr (HasOutcomes<Own>) {
      std::vector<Own>& states = as(TypeList<PossibleStates<Own>>()).states;
      std::erase_if(states, std::not_fn(fits));
      return !states.empty();
    } else {
      return fits(as(TypeList<OneState<Own>>()).state);
    }
  };
}

template <typename Own, bool kIsReference, typename Predicate, typename... Args>
WaitFilter FilterWithArguments(Predicate predicate,
                               TypeList<Args...> /*args*/) {
  return FilterOf<Own, kIsReference>(
      [predicate = std::move(predicate)](const Own& state,
                                         std::span<const Value> given) -> bool {
        if (sizeof...(Args) > 0 && given.size() != sizeof...(Args))
          Misuse("the predicate of BlocksWhile takes all arguments, or none");
        std::tuple<Args...> args = DecodeArguments<Args...>(given);
        return CallWithArguments(predicate, args, state);
      });
}

template <typename F>
using StateOfPredicate = std::remove_cvref_t<typename ShapeOf<void, F>::Object>;

template <typename F>
concept PredicateOnAModel =
    PlainLambda<F> && ShapeOf<void, F>::kValid &&
    requires(StateOfPredicate<F>& model, const Invocation& call) {
      model.Step(call);
    };

template <typename Reference, typename F>
WaitFilter BindPredicate(F predicate) {
  if constexpr (std::is_void_v<Reference>) {
    static_assert(PredicateOnAModel<F>,
                  "Plumbline: BlocksWhile takes a predicate on the model "
                  "struct, by its type; with a built-in model, use Blocks");
    if constexpr (PredicateOnAModel<F>)
      return FilterWithArguments<StateOfPredicate<F>, false>(
          std::move(predicate), typename ShapeOf<void, F>::Args());
  } else if constexpr (std::is_member_pointer_v<F>) {
    return BindPredicate<Reference>(
        [predicate](const Reference& state) -> bool {
          return std::invoke(predicate, state);
        });
  } else {
    static_assert(
        OperationOn<F, const Reference>,
        "Plumbline: BlocksWhile takes a predicate on a const "
        "reference to the sequential class, and perhaps the arguments");
    if constexpr (OperationOn<F, const Reference>)
      return FilterWithArguments<Reference, true>(
          std::move(predicate), typename ShapeOf<const Reference, F>::Args());
  }
  return nullptr;
}

template <typename Reference>
struct OwnSpecification {
  template <typename Initial>
  static void Specify(PlanBuilder& plan, Initial initial) {
    plan.SpecifyByReference(ReferenceModel(std::move(initial)));
  }

  template <typename Shape, typename Twin>
  static void AddTwin(OpPlan& op, Twin twin) {
    if constexpr (CheckTwin<Shape, Reference, Twin>())
      BindTwin<Reference>(op, typename Shape::Args(), std::move(twin));
  }

  template <typename Predicate>
  static void WaitWhile(OpPlan& op, Predicate predicate) {
    op.waits_while = BindPredicate<Reference>(std::move(predicate));
  }
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_REFERENCE_H_
