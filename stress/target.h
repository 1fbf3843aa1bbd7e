// An object to test, with its model and workload. Stress runs it on real
// threads and Explore under controlled schedules.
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

#include <cstdint>
#include <functional>
#include <limits>
#include <string>

#include "plumbline/stress/worker.h"

namespace plumbline {

// What each thread does to one object. All of them run it at once.
using Workload = std::function<void(Worker& worker)>;

struct Target {
  static constexpr std::uint64_t kNoLimit =
      std::numeric_limits<std::uint64_t>::max();

  std::string name;
  std::string model;
  // Makes a new object and the workload on it, for each round or schedule.
  std::function<Workload(int threads)> fresh;

  // A thread's operations on one object: the most that are allowed, and the
  // most that are worth making unless more are asked for.
  std::uint64_t max_operations = kNoLimit;
  std::uint64_t useful_operations = kNoLimit;

  // The object's promise of progress, to set beside what Explore finds.
  std::string progress = "wait-free";

  // Whatever else reproduces the run, for the histories' headers.
  Value::Object parameters;
};

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_TARGET_H_
