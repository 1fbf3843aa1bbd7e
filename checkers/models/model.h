// A sequential specification, as the checkers see it.
//
// A model is its operations and a state that can step. The rest is optional.
// To add one, write a file like register.cc and list it in models.cc.

#ifndef PLUMBLINE_CHECKERS_MODELS_MODEL_H_
#define PLUMBLINE_CHECKERS_MODELS_MODEL_H_

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/value.h"

namespace plumbline {
class History;
struct CheckResult;
}  // namespace plumbline

namespace plumbline::internal {

class BoundHistory;

// One of a model's operations.
struct Signature {
  bool ReturnsNothing() const {
    return results.size() == 1 && results[0].is_null();
  }

  std::string_view name;
  std::size_t arguments = 0;
  // The results that it can have; any, if empty. {nullptr} means none.
  std::vector<Value> results;
};

// An operation of a history that fits its signature.
struct Call {
  std::size_t kind;  // The index of its signature.
  std::int64_t process;
  std::span<const Value> args;
  const Value* result;  // Null if pending.
  std::string_view name;
  // For explaining: if set, it gets the results that the model would have
  // given.
  std::vector<Value>* rejected_results = nullptr;

  bool MayReturn(const Value& value) const {
    const bool may = result == nullptr || *result == value;
    if (!may && rejected_results != nullptr) rejected_results->push_back(value);
    return may;
  }
};

class State {
 public:
  virtual ~State() = default;

  // Applies `call`. Returns false if it cannot happen here with its result;
  // the state is then unspecified. Where a call can go several ways, the state
  // must stand for them all: the checkers try no second outcome.
  virtual bool Step(const Call& call) = 0;

  virtual std::unique_ptr<State> Clone() const = 0;
  // `other` is a state of the same model.
  virtual void Assign(const State& other) = 0;
  virtual bool Equals(const State& other) const = 0;
  // Equal for equal states. A poor one costs time, never the verdict.
  virtual std::size_t Hash() const = 0;
  virtual std::size_t Bytes() const = 0;
  // "the register holds 2", or nothing. `caller` is "thread" or "process".
  virtual std::string Describe(std::string_view caller) const = 0;
  // Whether only blind and overwriting calls are legal, until one overwrites
  // it.
  virtual bool IsUnseen() const { return false; }
};

struct Model {
  std::string name;
  std::string_view alias;
  std::vector<Signature> signatures;  // If none, it takes any operation.

  // The first state, given the history's initial value or null for none.
  std::function<absl::StatusOr<std::unique_ptr<State>>(const Value* initial)>
      start;

  // Whether `call` leaves every state in which it is legal as it is.
  std::function<bool(const Call& call)> read_only;

  // Whether `call` is legal in every state, and leaves the same one after each.
  std::function<bool(const Call& call)> overwrites;

  // If the completed `call` is legal in only one state, the initial value for
  // it.
  std::function<std::optional<Value>(const Call& call)> state_before;

  // Whether a step depends on who calls. If not, calls that look alike are.
  bool tells_processes_apart = false;

  // Set if the object is many independent ones; a State is then one key's.
  std::function<Value(const Call& call)> key;

  // May give the search another first state for one object's calls: one that
  // allows the same sequences of them, through fewer different states.
  std::function<std::unique_ptr<State>(
      const BoundHistory& history, std::span<const std::uint32_t> operations)>
      start_for_search;

  // Rules that a caller must keep; a history that breaks them is ill-formed.
  std::function<absl::Status(const BoundHistory& history)> check_usage;

  // Set if the object can be bounded.
  std::function<Model(std::size_t capacity)> with_capacity;
  std::optional<std::size_t> capacity;

  // Set if the name ends in ":K", for which a number must be given.
  std::function<Model(std::uint32_t k)> with_k;

  // Where no model is named and this one fits too, it is the one meant.
  std::string_view yields_to;

  // Of a user's model; see WithWaits.
  std::vector<std::string> own_waiting_operations;

  // May give the model that is meant instead, for this history and this initial
  // value or null.
  std::function<std::optional<Model>(const History& history,
                                     const Value* initial)>
      refine;

  // If set, it stands in for any checker that goes by the model's name. It
  // gives nothing to leave the history to the general search.
  std::function<std::optional<CheckResult>(const BoundHistory& history)>
      monitor;

  // Whether `call` is legal in every state, though it does not overwrite.
  std::function<bool(const Call& call)> blind;
};

inline Value FirstArgument(const Call& call) { return call.args[0]; }

template <typename T>
concept PlainState = std::copyable<T> && std::equality_comparable<T> &&
                     requires(T& state, const T& fixed, const Call& call) {
                       { state.Step(call) } -> std::same_as<bool>;
                       { fixed.Hash() } -> std::convertible_to<std::size_t>;
                       requires requires { fixed.Describe(); } ||
                                    requires { fixed.Describe("thread"); };
                     };

// Makes a State of a plain struct, which may also have HeapBytes().
template <PlainState T>
class StateOf final : public State {
 public:
  explicit StateOf(T plain) : plain_(std::move(plain)) {}

  bool Step(const Call& call) override { return plain_.Step(call); }
  std::unique_ptr<State> Clone() const override {
    return std::make_unique<StateOf>(plain_);
  }
  void Assign(const State& other) override { plain_ = Of(other); }
  bool Equals(const State& other) const override {
    return this == &other || plain_ == Of(other);
  }
  std::size_t Hash() const override { return plain_.Hash(); }
  std::size_t Bytes() const override {
    if constexpr (requires { plain_.HeapBytes(); }) {
      return sizeof(*this) + plain_.HeapBytes();
    } else {
      return sizeof(*this);
    }
  }
  std::string Describe(std::string_view caller) const override {
    if constexpr (requires { plain_.Describe(); }) {
      return plain_.Describe();
    } else {
      return plain_.Describe(caller);
    }
  }

  bool IsUnseen() const override {
    if constexpr (requires { plain_.unseen_by_the_search(); }) {
      return plain_.unseen_by_the_search();
    } else {
      return false;
    }
  }

  T& plain() { return plain_; }

 private:
  static const T& Of(const State& state) {
    return static_cast<const StateOf&>(state).plain_;
  }

  T plain_;
};

template <PlainState T>
std::unique_ptr<State> MakeState(T plain) {
  return std::make_unique<StateOf<T>>(std::move(plain));
}

// Model::start for a model that always starts as T{}.
template <PlainState T>
absl::StatusOr<std::unique_ptr<State>> StartEmpty(const Value* initial) {
  if (initial != nullptr && !initial->is_null()) {
    return absl::InvalidArgumentError("this model takes no initial value");
  }
  return MakeState(T{});
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_MODEL_H_
