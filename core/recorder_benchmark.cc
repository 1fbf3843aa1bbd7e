// What recording adds to the two fenced stamps that it cannot do without.

#include <benchmark/benchmark.h>

#include <optional>

#include "plumbline/core/recorder.h"

namespace plumbline {
namespace {

constexpr int kCalls = 1'000'000;

void BareStamps(benchmark::State& state, Clock (*make_clock)()) {
  const Clock clock = make_clock();
  while (state.KeepRunningBatch(kCalls)) {
    for (int i = 0; i < kCalls; ++i) {
      benchmark::DoNotOptimize(clock.CallStamp());
      benchmark::DoNotOptimize(clock.ReturnStamp());
    }
  }
}

// A fresh log each time, so the cost of getting its memory is counted.
// Emptying it afterwards is not recording, and is left out.
void Record(benchmark::State& state, Clock (*make_clock)()) {
  std::optional<Recorder> recorder;
  while (state.KeepRunningBatch(kCalls)) {
    state.PauseTiming();
    ThreadLog& log = recorder.emplace("register", 1, make_clock()).log(0);
    state.ResumeTiming();
    for (int i = 0; i < kCalls; i += 2) {
      log.Record("write", {i}, [] {});
      log.Record("read", [i] { return i; });
    }
  }
}

BENCHMARK_CAPTURE(BareStamps, best, Clock::Best);
BENCHMARK_CAPTURE(Record, best, Clock::Best);
BENCHMARK_CAPTURE(BareStamps, steady, Clock::Steady);
BENCHMARK_CAPTURE(Record, steady, Clock::Steady);

}  // namespace
}  // namespace plumbline
