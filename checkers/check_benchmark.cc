// The engines on histories in memory; scripts/bench times whole files.

#include <benchmark/benchmark.h>

#include "plumbline/checkers/check.h"
#include "plumbline/checkers/testing/sample_histories.h"

namespace plumbline::internal {
namespace {

void CheckSample(benchmark::State& state,
                 History (*sample)(const Shape&, Random&), const char* engine) {
  Random random(1);
  const History history =
      sample({.operations = static_cast<std::size_t>(state.range(0)),
              .processes = 8,
              .reach = 8},
             random);
  while (state.KeepRunning()) {
    const absl::StatusOr<CheckResult> result =
        Check(history, {.engine = engine});
    if (!result.ok() || result->verdict != Verdict::kLinearizable) {
      state.SkipWithError("the history is linearizable");
    }
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void Sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(10)->Arg(100'000)->Arg(1'000'000);
}

BENCHMARK_CAPTURE(CheckSample, tas_clan, SampleTasHistory, "clan")
    ->Apply(Sizes);
BENCHMARK_CAPTURE(CheckSample, tas_wing_gong, SampleTasHistory, "wing-gong")
    ->Apply(Sizes);
BENCHMARK_CAPTURE(CheckSample, register_wing_gong, SampleRegisterHistory,
                  "wing-gong")
    ->Apply(Sizes);

}  // namespace
}  // namespace plumbline::internal
