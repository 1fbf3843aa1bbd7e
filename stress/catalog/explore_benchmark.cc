// Schedules a second on one core: two threads of two operations, with checking.

#include <benchmark/benchmark.h>

#include "plumbline/stress/catalog/catalog.h"
#include "plumbline/stress/explore/explore.h"

namespace plumbline::internal {
namespace {

void Schedules(benchmark::State& state, const char* object) {
  constexpr int kSchedules = 200'000;
  const Target target = FindObject(object).value().target;
  while (state.KeepRunningBatch(kSchedules)) {
    const absl::StatusOr<ExploreReport> report = Explore(
        target, {.threads = 2, .operations = 2, .schedules = kSchedules});
    if (!report.ok() || report->schedules != kSchedules) {
      state.SkipWithError("the object is correct");
    }
  }
  state.SetItemsProcessed(state.iterations());
}

BENCHMARK_CAPTURE(Schedules, hardware_tas, "hardware-tas");
BENCHMARK_CAPTURE(Schedules, tromp_vitanyi, "tromp-vitanyi");
BENCHMARK_CAPTURE(Schedules, tournament, "tournament");
BENCHMARK_CAPTURE(Schedules, counter, "counter");
BENCHMARK_CAPTURE(Schedules, hoepman, "hoepman");
BENCHMARK_CAPTURE(Schedules, ratrace, "ratrace");
BENCHMARK_CAPTURE(Schedules, sift, "sift");
BENCHMARK_CAPTURE(Schedules, sift_multi, "sift-multi");
BENCHMARK_CAPTURE(Schedules, universal_queue, "universal-queue");

}  // namespace
}  // namespace plumbline::internal
