// An object to test, with its model and workload. Stress runs it on real
// threads and Explore under controlled schedules. A Subject (subject.h) is the
// easier way to make one.
//
//   const Target target = {
//       .name = "cell", .model = "register", .fresh = [](int /*threads*/) {
//         return [cell = std::make_shared<Register<int>>()](Worker& worker) {
//           for (auto left = worker.operations(); left > 0; --left) {
//             worker.Call("write", {1}, [&] { cell->Write(1); });
//           }
//         };
//       }};

#ifndef PLUMBLINE_STRESS_TARGET_H_
#define PLUMBLINE_STRESS_TARGET_H_

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "plumbline/checkers/check.h"
#include "plumbline/stress/worker.h"

namespace plumbline {

namespace internal {

// The object under test, from which a report's names start.
struct Root {
  const void* address = nullptr;
  std::size_t size = 0;
  const void* mark = nullptr;  // Its type's type_mark.
};

// What a Subject knows of its workload, which lets a search do less or more.
struct Traits {
  bool is_of_a_subject = false;  // Or of a body. If not, nothing is known.
  // No invariant is given the history.
  bool ignores_call_order = false;
  // Its calls are the user's own Script or Scenario.
  bool is_scripted = false;
  // A round of any other length is as good a test.
  bool scales = false;
  // So is one with fewer threads, and no thread is told which it is.
  bool threads_are_alike = false;
  // Each call is drawn whatever came of the others.
  bool chooses_blindly = false;
  // Set if each thread makes just its number of calls, and each begins with the
  // draws for one of so many operations; see OpPlan::Choose.
  std::function<int(int threads, int thread)> count_operations{};
  // It makes only the calls of a saved failure.
  bool repeats_saved_calls = false;
};

}  // namespace internal

// What the threads do to one object. A function converts to it, as `run`.
struct Workload {
  Workload() = default;
  template <std::invocable<Worker&> Run>
  Workload(Run each)  // NOLINT(google-explicit-constructor)
      : run(std::move(each)) {}

  // All threads run this at once.
  std::function<void(Worker& worker)> run;

  // The rest is optional. Explore takes it only in instrumented code.
  // Thread 0 runs these alone, and
  // for them Worker::operations is only a bound.
  std::function<void(Worker& worker)> before;
  std::function<void(Worker& worker)> after;
  // Once all have ended: the name of one that does not hold, if any.
  std::function<std::optional<std::string>(const History&)> broken_invariant;

  internal::Root root;  // A Subject sets it.
};

struct Target {
  static constexpr std::uint64_t kNoLimit =
      std::numeric_limits<std::uint64_t>::max();

  std::string name{};
  Spec model{};
  // Makes a new object and the workload on it, for each round or schedule.
  std::function<Workload(int threads)> fresh{};

  // A thread's operations on one object: the most that are allowed, and the
  // most that are worth making unless more are asked for.
  std::uint64_t max_operations = kNoLimit;
  std::uint64_t useful_operations = kNoLimit;

  // The object's promise of progress, to set beside what Explore finds.
  std::string progress = "wait-free";

  // For the histories' headers: what the model needs, such as "capacity", and
  // whatever else reproduces the run.
  Value::Object parameters{};

  // Like `before`. Each thread keeps the result for as long as it lives.
  std::function<std::shared_ptr<void>()> set_up_thread{};

  // The fewest that it can run with.
  int min_threads = 1;

  // Whether Explore runs it in worker processes, one for each core. No crash
  // can then harm the caller, but changes to captured variables are lost.
  bool isolated = false;

  // What its histories are checked for.
  Consistency consistency = Consistency::kLinearizable;

  // A Subject sets it. Stress then runs the workload on one thread more than
  // `fresh` is told of, to release calls that wait.
  bool has_spare_caller = false;

  internal::Traits traits{};  // A Subject sets them.
};

namespace internal {

std::string BrokenInvariantReason(const std::string& name);

// The error for one that came out of no call of the object.
absl::Status EndedInAnException(std::string_view what);

// Unless `options` name another. Either may ask for the weaker condition.
inline CheckOptions WithModelOf(const Target& target, CheckOptions options) {
  if (options.model.name().empty()) options.model = target.model;
  if (target.consistency == Consistency::kSequential)
    options.consistency = target.consistency;
  return options;
}

}  // namespace internal
}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_TARGET_H_
