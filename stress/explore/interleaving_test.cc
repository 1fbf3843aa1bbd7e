#include "plumbline/stress/explore/interleaving.h"

#include <array>
#include <memory>

#include "plumbline/core/registers.h"
#include "plumbline/stress/explore/register_host.h"
#include "plumbline/stress/explore/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr CellType kAtomicCell = {
    "atomic", 0, nullptr, [](std::uint64_t bits) { return Concat(bits); },
    [](std::uint32_t site) { return Concat("box.h:", site); }};

class InterleavingTest : public ::testing::Test {
 protected:
  InterleavingTest() {
    execution_.Start(std::array<std::uint64_t, 1>{1}, luck_);
  }

  // As of instrumented code, in place of the next step.
  void Note(AccessKind kind, StepRecord step, const char* verb = nullptr) {
    execution_.Step(0);
    step.access = {.kind = kind,
                   .address = this,
                   .type = &kAtomicCell,
                   .site = 7,
                   .size = 4,
                   .verb = verb};
    table_.NoteStep(execution_, step);
  }

  // Each step's text, then "<" its store and "!" the one that it missed.
  std::vector<std::string> Traced() const {
    std::vector<std::string> texts;
    for (const TracedStep& step : table_.Steps())
      texts.push_back(Concat(
          step.text, step.reads_from ? Concat(" <", *step.reads_from) : "",
          step.missed ? Concat(" !", *step.missed) : ""));
    return texts;
  }

  const Target target_ = {
      .name = "count", .model = "counter", .fresh = [](int) {
        return
            [cell = std::make_shared<Register<int, "cell">>()](Worker& worker) {
              worker.Call("inc", {}, [&] {
                for (int i = 0; i < 9; ++i) {
                  const int seen = cell->Read();
                  cell->Write(seen + 1);
                }
              });
            };
      }};
  PlainHost plain_{target_, 1};
  Random random_{1};
  SeededLuck luck_{random_};
  Execution execution_{plain_.host, 1};
  Interleaving table_;
};

TEST_F(InterleavingTest, StepsOnRegistersHaveTheirStoresAndSourceLines) {
  for (int i = 0; i < 3; ++i) table_.NoteStep(execution_, execution_.Step(0));
  EXPECT_THAT(Traced(), ElementsAre("read cell = 0 <0", "write cell := 1",
                                    "read cell = 1 <2"));
  const TracedStep write = table_.Steps().at(1);
  EXPECT_EQ(write.number, 2);
  EXPECT_THAT(write.source, HasSubstr("interleaving_test.cc:"));
  EXPECT_EQ(write.code, "cell->Write(seen + 1);");
}

TEST_F(InterleavingTest, AStepThatLagsIsMarkedAndDoesNotBecomeTheNewest) {
  using Lag = StepRecord::Lag;
  Note(AccessKind::kWrite,
       {.after = 1, .order = std::memory_order_release, .wrote = true});
  Note(AccessKind::kRead,
       {.order = std::memory_order_relaxed, .lag = Lag{0, 1}});
  Note(AccessKind::kWrite, {.after = 2, .wrote = true, .lag = Lag{0, 1}});
  Note(AccessKind::kRead, {.before = 2, .after = 2, .lag = Lag{3, 1}});
  Note(AccessKind::kRead, {.before = 1, .after = 1});
  EXPECT_THAT(
      table_.Lines(),
      ElementsAre("step | thread 0                                | source",
                  "1    |   write atomic := 1 (release)           | box.h:7",
                  "2    |   read atomic = 0 (relaxed)             | box.h:7",
                  "     |     STALE: initial value, missed step 1 |",
                  "3    |   write atomic := 2                     | box.h:7",
                  "     |     ordered before step 1               |",
                  "4    |   read atomic = 2                       | box.h:7",
                  "     |     STALE: from step 3, missed step 1   |",
                  "5    |   read atomic = 1                       | box.h:7"));
  EXPECT_THAT(
      Traced(),
      ElementsAre("write atomic := 1 (release)",
                  "read atomic = 0 (relaxed) <0 !1", "write atomic := 2 !1",
                  "read atomic = 2 <3 !1", "read atomic = 1 <1"));
}

TEST_F(InterleavingTest, AFailedExchangeStoresNothing) {
  constexpr AccessKind kUpdate = AccessKind::kReadModifyWrite;
  Note(kUpdate, {.wrote = true});
  Note(kUpdate, {.order = std::memory_order_acquire});
  Note(kUpdate, {.spurious = true});
  Note(kUpdate, {.spurious = true}, "wake from");
  Note(AccessKind::kRead, {});
  EXPECT_THAT(Traced(),
              ElementsAre("update atomic: 0 to 0 <0",
                          "update atomic fails, reads 0 (acquire) <1",
                          "update atomic fails spuriously, reads 0 <1",
                          "wake from atomic spuriously", "read atomic = 0 <1"));
}

}  // namespace
}  // namespace plumbline::internal
