// The clock, the recorder and the checker together, on a correct object.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "plumbline/checkers/check.h"
#include "plumbline/core/recorder.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

History RecordWriterAndReader(Clock clock, int calls_each) {
  Recorder recorder("register", 2, clock);
  alignas(kFalseSharingRange) std::atomic<int> cell = 0;
  std::atomic<int> started = 0;
  const auto start_together = [&started] {
    ++started;
    while (started < 2) std::this_thread::yield();
  };
  std::jthread writer([&, &log = recorder.log(0)] {
    start_together();
    for (int i = 1; i <= calls_each; ++i) {
      log.Record("write", {i},
                 [&] { cell.store(i, std::memory_order_release); });
    }
  });
  start_together();
  for (int i = 0; i < calls_each; ++i) {
    recorder.log(1).Record(
        "read", [&] { return cell.load(std::memory_order_acquire); });
  }
  writer.join();
  return recorder.TakeHistory();
}

class RecordingTest : public ::testing::TestWithParam<std::string> {};

// A release store can stay in the store buffer. Without the fence before the
// return stamp, a read that starts later then returns the old value.
TEST_P(RecordingTest, ACorrectAtomicWithReleaseStoresIsNeverBlamed) {
  const absl::StatusOr<Clock> clock = Clock::Named(GetParam());
  if (!clock.ok()) GTEST_SKIP() << clock.status();
  for (int run = 0; run < (kOptimised ? 10 : 1); ++run) {
    const CheckResult result =
        Must(Check(RecordWriterAndReader(*clock, 200'000), {.initial = 0}));
    ASSERT_EQ(result.verdict, Verdict::kLinearizable) << result.reason;
    EXPECT_THAT(result.warnings, ::testing::IsEmpty());
  }
}

INSTANTIATE_TEST_SUITE_P(Clocks, RecordingTest,
                         ::testing::Values("tsc", "steady"),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace plumbline::internal
