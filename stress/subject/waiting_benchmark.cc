// The calls a second of a test on real threads, for one bounded queue: with its
// calls that wait, and with those that give up.

#include <benchmark/benchmark.h>

#include "plumbline/stress/subject/testing/channels.h"

namespace plumbline::internal {
namespace {

Subject<Channel> TryingQueue() {
  Subject<Channel> queue("queue");
  queue.Capacity(Channel::kCapacity);
  queue.Op("try_push",
           [](Channel& c, int item) { return c.Push(item, /*waits=*/false); });
  queue.Op("try_pop",
           [](Channel& c) { return c.Pop(std::chrono::microseconds(0)); });
  return queue;
}

void QueueCalls(benchmark::State& state) {
  const Subject<Channel> queue =
      state.range(0) != 0 ? WaitingQueue() : TryingQueue();
  std::uint64_t calls = 0;
  while (state.KeepRunning()) {
    const TestReport report =
        queue.Run({.threads = static_cast<int>(state.range(1)), .seed = 1});
    if (!report.passed()) state.SkipWithError(report.text.c_str());
    calls += report.operations;
  }
  state.SetItemsProcessed(static_cast<std::int64_t>(calls));
}
BENCHMARK(QueueCalls)
    ->ArgNames({"waits", "threads"})
    ->ArgsProduct({{0, 1}, {2, 4}})
    ->UseRealTime();

}  // namespace
}  // namespace plumbline::internal
