// Turns the lambdas of a Subject into the parts of a Plan. Each mistake in them
// ends in one static_assert, and nothing more is instantiated.

#ifndef PLUMBLINE_STRESS_SUBJECT_BINDING_H_
#define PLUMBLINE_STRESS_SUBJECT_BINDING_H_

#include <array>
#include <functional>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

#include "plumbline/stress/subject/generators.h"
#include "plumbline/stress/subject/op_plan.h"

namespace plumbline::internal {

template <typename... Types>
struct TypeList {};

// The parameters of an operation: the object, perhaps a Caller, the arguments.
template <typename R, typename... Parameters>
struct ShapeOfCall {
  static constexpr bool kValid = false;
};
template <typename R, typename Self, typename... Rest>
struct ShapeOfCall<R, Self, Rest...> {
  static constexpr bool kValid = std::is_lvalue_reference_v<Self>;
  static constexpr bool kTakesCaller = false;
  using Object = Self;
  using Result = std::remove_cvref_t<R>;
  using Args = TypeList<std::remove_cvref_t<Rest>...>;
};
template <typename R, typename Self, typename... Rest>
struct ShapeOfCall<R, Self, Caller&, Rest...> : ShapeOfCall<R, Self, Rest...> {
  static constexpr bool kTakesCaller = true;
};

// Only const calls: many threads use one lambda at once.
template <typename R, typename F, typename... Parameters>
ShapeOfCall<R, Parameters...> ShapeOfPointer(R (F::*)(Parameters...) const);
template <typename R, typename... Parameters>
ShapeOfCall<R, Parameters...> ShapeOfPointer(R (*)(Parameters...));

template <typename F>
concept PlainLambda = requires { ShapeOfPointer(&F::operator()); };

template <typename Object, typename F>
auto FindShape() {
  if constexpr (PlainLambda<F>) {
    return decltype(ShapeOfPointer(&F::operator())){};
  } else if constexpr (std::is_pointer_v<F>) {
    return decltype(ShapeOfPointer(F{})){};
  } else if constexpr (requires {
                         ShapeOfPointer(&F::template operator()<Object>);
                       }) {
    return decltype(ShapeOfPointer(&F::template operator()<Object>)) {};
  } else {
    return ShapeOfCall<void>{};
  }
}

template <typename Object, typename F>
using ShapeOf = decltype(FindShape<Object, F>());

template <typename F, typename Object>
concept OperationOn =
    ShapeOf<Object, F>::kValid &&
    std::convertible_to<Object&, typename ShapeOf<Object, F>::Object>;

template <typename R>
concept ResultType = std::is_void_v<R> || Encodable<R>;

template <typename... Args, typename... Gens>
consteval bool CheckArguments(TypeList<Args...> /*args*/,
                              TypeList<Gens...> /*gens*/) {
  if constexpr (!(Encodable<Args> && ...)) {
    static_assert((Encodable<Args> && ...),
                  "Plumbline: an argument's type cannot be recorded; give it "
                  "PlumblineFields or PlumblineEncode");
    return false;
  } else if constexpr (sizeof...(Gens) == 0) {
    static_assert((CanCount<Args>::value && ...),
                  "Plumbline: an argument of this type needs a generator, such "
                  "as OneOf(a, b)");
    return (CanCount<Args>::value && ...);
  } else if constexpr (sizeof...(Gens) != sizeof...(Args) ||
                       !(kIsGen<Gens> && ...)) {
    static_assert(sizeof...(Gens) == 0,
                  "Plumbline: after the lambda, give one generator for each "
                  "argument, or none");
    return false;
  } else {
    static_assert((Generates<Gens, Args> && ...),
                  "Plumbline: a generator does not give its argument's type");
    return (Generates<Gens, Args> && ...);
  }
}

template <typename Object, typename F, typename... Gens>
consteval bool CheckOperation() {
  if constexpr (!OperationOn<F, Object>) {
    static_assert(
        OperationOn<F, Object>,
        "Plumbline: an operation takes the object by reference, then "
        "typed arguments, as in [](Queue& q, int v), and is not mutable");
    return false;
  } else if constexpr (!ResultType<typename ShapeOf<Object, F>::Result>) {
    static_assert(ResultType<typename ShapeOf<Object, F>::Result>,
                  "Plumbline: the result's type cannot be recorded; return a "
                  "value, or give it PlumblineFields or PlumblineEncode");
    return false;
  } else {
    return CheckArguments(typename ShapeOf<Object, F>::Args{},
                          TypeList<Gens...>{});
  }
}

// Of `make<Arg>(i)` for each argument, in order.
template <typename... Args, typename Make>
std::tuple<Args...> MakeEach(const Make& make) {
  return [&]<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
    return std::tuple<Args...> { make.template operator()<Args>(kIndex)... };
  }(std::index_sequence_for<Args...>());
}

template <typename... Args>
std::tuple<Args...> DecodeArguments(std::span<const Value> given) {
  if constexpr ((Decodable<Args> && ...)) {
    return MakeEach<Args...>(
        [given]<typename Arg>(std::size_t i) { return Decode<Arg>(given[i]); });
  } else {
    Misuse("a script can give only arguments that can be decoded");
  }
}

// Moves each argument in, unless the lambda takes them by reference.
template <typename F, typename... Args, typename... Front>
decltype(auto) CallWithArguments(const F& function, std::tuple<Args...>& args,
                                 Front&... front) {
  return std::apply(
      [&](Args&... each) -> decltype(auto) {
        if constexpr (std::invocable<const F&, Front&..., Args&&...>) {
          return function(front..., std::move(each)...);
        } else {
          return function(front..., each...);
        }
      },
      args);
}

// It costs less to compile than a std::function.
template <typename Lambda>
class PerformerOf final : public OpPlan::Performer {
 public:
  explicit PerformerOf(Lambda lambda) : lambda_(std::move(lambda)) {}

  Value Perform(const OpPlan& op, void* object, Caller& caller,
                OpPlan::Given args) const override {
    return lambda_(op, object, caller, args);
  }

 private:
  Lambda lambda_;
};

template <typename Object, typename F, typename... Args, typename... Gens>
void BindOperation(OpPlan& plan, TypeList<Args...> /*args*/, F function,
                   Gens... gens) {
  using Shape = ShapeOf<Object, F>;
  plan.arguments = sizeof...(Args);
  plan.returns_nothing = std::is_void_v<typename Shape::Result>;
  plan.returns_nullable = IsNullable<typename Shape::Result>;
  if constexpr (sizeof...(Gens) == 0) {
    constexpr std::int64_t kLarge = 1 << 24;
    plan.keeps_numbers_apart =
        ((Encode(FromNumber<Args>(kLarge)) != Encode(FromNumber<Args>(0)) &&
          Encode(FromNumber<Args>(kLarge)) !=
              Encode(FromNumber<Args>(kLarge + 1))) &&
         ...);
  }
  auto perform = [function = std::move(function), ... gens = std::move(gens)](
                     const OpPlan& op, void* object, Caller& caller,
                     OpPlan::Given given) {
    // Braces fix the order of the draws, and so what a seed means.
    std::tuple<Args...> args = [&]() -> std::tuple<Args...> {
      if (given.has_value()) return DecodeArguments<Args...>(*given);
      if constexpr (sizeof...(Gens) == 0) {
        return MakeEach<Args...>([&]<typename Arg>(std::size_t i) {
          return FromNumber<Arg>(op.DrawByHabit(caller, i));
        });
      } else {
        return {Generate<Args>(gens, caller)...};
      }
    }();
    const auto values = std::apply(
        [](const Args&... each) {
          return std::array<Value, sizeof...(Args)>{Encode(each)...};
        },
        args);
    Object& self = *static_cast<Object*>(object);
    return op.Record(caller, values, Body([&]() -> decltype(auto) {
                       if constexpr (Shape::kTakesCaller) {
                         return CallWithArguments(function, args, self, caller);
                       } else {
                         return CallWithArguments(function, args, self);
                       }
                     }));
  };
  plan.PerformWith(new PerformerOf(std::move(perform)));
}

// Keeps what `make` returns, though it can be neither copied nor moved.
template <typename Make>
std::shared_ptr<void> Keep(const Make& make) {
  using Made = decltype(make());
  if constexpr (std::is_void_v<Made>) {
    make();
    return nullptr;
  } else {
    struct Holder {
      explicit Holder(const Make& maker) : made(maker()) {}
      Made made;
    };
    const auto holder = std::make_shared<Holder>(make);
    return std::shared_ptr<void>(holder, std::addressof(holder->made));
  }
}

template <typename Made, typename Object>
concept Makes = std::same_as<Made, Object> ||
                std::convertible_to<Made, std::shared_ptr<Object>>;

template <typename F, typename Object>
concept Factory = Makes<std::invoke_result_t<const F&>, Object> ||
                  Makes<std::invoke_result_t<const F&, int>, Object>;

template <typename Object, Factory<Object> F>
auto BindFactory(F factory) {
  return [factory = std::move(factory)](
             [[maybe_unused]] int threads) -> std::shared_ptr<void> {
    const auto make = [&] {
      if constexpr (std::invocable<const F&>) {
        return factory();
      } else {
        return factory(threads);
      }
    };
    if constexpr (std::same_as<decltype(make()), Object>) {
      return Keep(make);
    } else {
      return std::shared_ptr<Object>(make());
    }
  };
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_BINDING_H_
