// The workload for test-and-set objects.

#ifndef PLUMBLINE_STRESS_CATALOG_TAS_TARGET_H_
#define PLUMBLINE_STRESS_CATALOG_TAS_TARGET_H_

#include <memory>
#include <string_view>

#include "plumbline/objects/tas/tas.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

// Only the owner resets. Now and then it calls test_and_set again first, and a
// round may end with the token held.
template <TasObject Object>
void RunTasWorkload(Object& object, Worker& worker) {
  const int me = worker.process();
  [[maybe_unused]] bool owner = false;
  for (auto left = worker.operations(); left > 0; --left) {
    if constexpr (LongLivedTas<Object>) {
      if (owner && worker.Chance(0.9)) {
        worker.Call("reset", {}, [&] { object.Reset(me); });
        owner = false;
        continue;
      }
    }
    const std::string_view result = worker.Call("test_and_set", {}, [&] {
      return object.TestAndSet(me) == TasResult::kWon ? "won" : "lost";
    });
    if (result == "won") owner = true;
  }
}

template <TasObject Object>
Target TasTarget(const char* name) {
  return {.name = name,
          .model = "tas",
          .fresh =
              [](int threads) {
                return [object = std::make_shared<Object>(threads)](
                           Worker& worker) { RunTasWorkload(*object, worker); };
              },
          .useful_operations = LongLivedTas<Object> ? Target::kNoLimit : 3};
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_TAS_TARGET_H_
