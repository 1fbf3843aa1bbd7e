// A model of your own: a struct whose members are the state, and a Step.
//
//   struct Tickets {
//     int Step(const Invocation& call) {
//       return call.name == "take" ? next++ : next;
//     }
//     bool operator==(const Tickets&) const = default;
//     int next = 0;
//   };
//   Check(history, {.model = ModelOf(Tickets{})});
//
// Step returns the result that the call must have (null if void). To allow
// several, make it const and return Outcomes<Tickets>. All else is optional:
//
//   operator==     Lets the search merge states; without it, it is far slower.
//                  Equal states must answer every future call alike.
//   size_t Hash() const
//   std::string Describe() const
//   static auto Key(const Invocation&)       Calls with different keys are on
//                                            independent copies of the state.
//   static bool ReadOnly(const Invocation&)  True only if it changes no state.
//                                            Not used with Outcomes.
//
// Copies must share nothing that changes, and may be stepped on any thread.

#ifndef PLUMBLINE_CHECKERS_MODEL_OF_H_
#define PLUMBLINE_CHECKERS_MODEL_OF_H_

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plumbline/checkers/models/model.h"
#include "plumbline/checkers/models/state_traits.h"
#include "plumbline/checkers/spec.h"
#include "plumbline/core/codec.h"

namespace plumbline {

// A call, as a model sees it. If the caller matters, pass it as an argument:
// the search takes calls that look alike to be alike.
struct Invocation {
  // Throws if there is no such argument, or it is not a T.
  template <Decodable T>
  T Arg(std::size_t index) const {
    if (index < args.size()) return Decode<T>(args[index]);
    throw std::out_of_range(std::string(name) + " has too few arguments");
  }

  std::string_view name;
  std::span<const Value> args;
};

template <typename M>
struct Outcome {
  Value result;
  M next;
};

// All that a call may do. None means that it cannot return in this state.
template <typename M>
using Outcomes = std::vector<Outcome<M>>;

namespace internal {

inline Invocation InvocationOf(const Call& call) {
  return {call.name, call.args};
}

template <typename M>
using StepResult =
    decltype(std::declval<M&>().Step(std::declval<const Invocation&>()));

template <typename M>
concept HasOutcomes = std::same_as<StepResult<M>, Outcomes<M>>;

template <typename M>
concept ModelStruct =
    std::copyable<M> && (HasOutcomes<M> || std::is_void_v<StepResult<M>> ||
                         Encodable<StepResult<M>>);

// All of a PlainState but its Step.
template <typename M>
struct PlainStateOf {
  bool operator==(const PlainStateOf& other) const {
    return SameState(state, other.state);
  }
  std::size_t Hash() const { return HashState(state); }
  std::size_t HeapBytes() const { return StateBytes(state); }
  std::string Describe() const { return DescribeState(state); }

  M state;
};

template <typename M>
struct OneState : PlainStateOf<M> {
  bool Step(const Call& call) {
    return call.MayReturn(
        ResultOf([&] { return this->state.Step(InvocationOf(call)); }));
  }
};

// Every state that the calls so far may have led to. That makes a model with
// several outcomes deterministic again, so the checkers need know no more.
template <typename M>
struct PossibleStates {
  bool Step(const Call& call) {
    for (M& state : std::exchange(states, {})) {
      for (Outcome<M>& outcome : state.Step(InvocationOf(call))) {
        if (call.MayReturn(outcome.result) && !Has(outcome.next)) {
          states.push_back(std::move(outcome.next));
        }
      }
    }
    return !states.empty();
  }
  bool Has(const M& wanted) const {
    return std::any_of(states.begin(), states.end(), [&](const M& state) {
      return SameState(state, wanted);
    });
  }
  bool operator==(const PossibleStates& other) const {
    return states.size() == other.states.size() &&
           std::all_of(states.begin(), states.end(),
                       [&](const M& state) { return other.Has(state); });
  }
  std::size_t Hash() const {
    std::size_t sum = 0;
    for (const M& state : states) sum += absl::HashOf(HashState(state));
    return sum;
  }
  std::size_t HeapBytes() const {
    return states.size() * (sizeof(M) + StateBytes(states.front()));
  }
  std::string Describe() const {
    const std::string first = DescribeState(states.front());
    return first.empty() || states.size() == 1 ? first : "perhaps " + first;
  }

  std::vector<M> states;
};

// Names `model` after `type`, and starts it as `initial`.
Spec OwnSpec(const std::type_info& type, std::unique_ptr<State> initial,
             Model model);

}  // namespace internal

template <typename M>
Spec ModelOf(const M& initial) {
  static_assert(internal::ModelStruct<M>,
                "Plumbline: a model must be copyable, with a Step(const "
                "plumbline::Invocation&) that returns a result or Outcomes");
  if constexpr (internal::ModelStruct<M>) {
    using internal::Call;
    internal::Model model;
    if constexpr (requires { &M::Key; }) {
      model.key = [](const Call& call) {
        return Encode(M::Key(internal::InvocationOf(call)));
      };
    }
    // With several outcomes, even a read narrows the states that are possible.
    if constexpr (!internal::HasOutcomes<M> && requires { &M::ReadOnly; }) {
      model.read_only = [](const Call& call) -> bool {
        return M::ReadOnly(internal::InvocationOf(call));
      };
    }
    std::unique_ptr<internal::State> state;
    if constexpr (internal::HasOutcomes<M>) {
      state =
          MakeState(internal::PossibleStates<M>{std::vector<M>(1, initial)});
    } else {
      state = MakeState(internal::OneState<M>{{initial}});
    }
    return internal::OwnSpec(typeid(M), std::move(state), std::move(model));
  } else {
    return {};
  }
}

}  // namespace plumbline

#endif  // PLUMBLINE_CHECKERS_MODEL_OF_H_
