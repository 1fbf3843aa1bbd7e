// A queue that keeps the order only of each process's own pushes. A pop takes
// the oldest item of any producer, and returns null only if it is empty.
//
// A pop that is pending, or whose item several producers have next, does not
// tell whose it took. The state keeps every possibility, so a step has one
// outcome.

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "absl/hash/hash.h"
#include "plumbline/checkers/budget.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class ProducerQueueState {
 public:
  explicit ProducerQueueState(std::size_t capacity) : capacity_(capacity) {}

  bool Step(const Call& call) {
    if (IsPush(call)) {
      const bool room = size_ < capacity_;
      if (room) {
        lines_[call.process].push_back(call.args[0]);
        ++size_;
      }
      return PushMayReturn(call, room);
    }
    if (size_ == 0) return call.MayReturn(nullptr);
    guesses_ = GuessesAfter(call);
    if (guesses_.empty()) return false;
    --size_;
    RemoveTheSurelyGone();
    return true;
  }

  bool operator==(const ProducerQueueState&) const = default;
  std::size_t Hash() const { return absl::HashOf(lines_, guesses_); }
  std::size_t HeapBytes() const {
    constexpr std::size_t kNode = 96;
    std::size_t bytes = (lines_.size() + guesses_.size()) * kNode;
    for (const auto& [producer, items] : lines_) bytes += BytesOfItems(items);
    for (const Guess& guess : guesses_)
      bytes += guess.size() * sizeof(guess[0]);
    return bytes;
  }
  std::string Describe(std::string_view caller) const {
    if (size_ == 0) return "it is empty";
    std::string list;
    for (const auto& [producer, items] : lines_) {
      AppendToList(
          list, Concat(Value(items).ToJson(), " from ", caller, " ", producer));
    }
    const std::size_t open = guesses_.begin()->size();
    return Concat(
        "it holds ", Abridged(list),
        open == 0 ? "" : Concat(", less what ", Counted(open, "pop"), " took"));
  }

 private:
  // For each item that has left the front of `lines_`, its producer; sorted.
  using Guess = std::vector<std::int64_t>;

  // A step cannot look at the search's limits, so it has one of its own.
  static constexpr std::size_t kMostGuesses = 4096;

  std::set<Guess> GuessesAfter(const Call& pop) const {
    std::set<Guess> after;
    for (const Guess& guess : guesses_) {
      for (const auto& [producer, items] : lines_) {
        const auto gone = std::ranges::equal_range(guess, producer);
        if (gone.size() == items.size() || !pop.MayReturn(items[gone.size()]))
          continue;
        Guess longer = guess;
        longer.insert(longer.begin() + (gone.end() - guess.begin()), producer);
        after.insert(std::move(longer));
        if (after.size() > kMostGuesses) {
          throw OutOfBudget(
              "too many pops are pending, or return equal items, to tell "
              "whose items are left");
        }
      }
    }
    return after;
  }

  void RemoveTheSurelyGone() {
    Guess sure = *guesses_.begin();
    for (const Guess& guess : guesses_) {
      Guess both;
      std::ranges::set_intersection(sure, guess, std::back_inserter(both));
      sure = std::move(both);
    }
    for (const std::int64_t producer : sure) {
      Value::Array& items = lines_.at(producer);
      items.erase(items.begin());
      if (items.empty()) lines_.erase(producer);
    }
    for (const Guess& guess : std::exchange(guesses_, {})) {
      Guess rest;
      std::ranges::set_difference(guess, sure, std::back_inserter(rest));
      guesses_.insert(std::move(rest));
    }
  }

  std::size_t capacity_;
  std::size_t size_ = 0;
  std::map<std::int64_t, Value::Array> lines_;  // Each the oldest first.
  std::set<Guess> guesses_ = {Guess()};
};

absl::StatusOr<std::unique_ptr<State>> StartProducerQueue(
    std::size_t capacity, const Value* initial) {
  if (initial != nullptr && !initial->is_null()) {
    return BadInput("a producer-queue takes no initial value, since each item ",
                    "needs a producer; push the items first instead");
  }
  return MakeState(ProducerQueueState(capacity));
}

}  // namespace

Model ProducerQueueModel() {
  return AsContainer(
      {.name = "producer-queue",
       .signatures = {PushSignature("push"), {"pop", 0}, DrainSignature()},
       .tells_processes_apart = true},
      StartProducerQueue);
}

}  // namespace plumbline::internal
