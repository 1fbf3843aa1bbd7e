#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "plumbline/stress/runtime/instruction.h"
#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::IsEmpty;
using ::testing::StartsWith;

class CoverageTest : public UnmodifiedTest {
 protected:
  // What a pass lists, where each thread makes the call once.
  template <typename Object>
  std::vector<std::string> Listed(const std::function<void(Object&)>& call,
                                  int threads = 1) {
    TestOptions options = Everything();
    options.threads = threads;
    options.out = out_.path();
    const TestReport report =
        Each<Object>(std::vector(threads, call)).Run(options);
    EXPECT_TRUE(report.passed()) << report.text;
    EXPECT_THAT(report.text, HasSubstr(report.coverage));
    std::vector<std::string> lines =
        absl::StrSplit(report.coverage, '\n', absl::SkipEmpty());
    if (!lines.empty()) lines.erase(lines.begin());
    return lines;
  }
};

std::string Item(const char* noun, int line, const char* what = "never ran") {
  return Concat("  the ", noun, " at coverage_test.cc:", line, " ", what);
}

struct Growing {
  void Insert() {
    if (size.fetch_add(1) >= 2) Resize();
  }

  static constexpr int kResize = __LINE__ + 1;
  [[gnu::noinline]] void Resize() {
    resizing.store(true);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    int* old = slots.load();
    slots.compare_exchange_strong(old, nullptr);
    ++generation;
  }

  std::atomic<int> size = 0;
  std::atomic<bool> resizing = false;
  std::atomic<int*> slots = nullptr;
  std::atomic<long> generation = 0;
};

TEST_F(CoverageTest, APassListsAPathThatWasNeverReached) {
  EXPECT_THAT(Listed<Growing>(&Growing::Insert, 2),
              ElementsAre(Item("store", Growing::kResize + 1),
                          Item("fence", Growing::kResize + 2),
                          Item("load", Growing::kResize + 3),
                          Item("compare-exchange", Growing::kResize + 4),
                          Item("read-modify-write", Growing::kResize + 5)));
}

TEST_F(CoverageTest, OnceItIsReachedOnlyTheBranchIsLeft) {
  EXPECT_THAT(Listed<Growing>(&Growing::Insert, 3),
              ElementsAre(Item("compare-exchange", Growing::kResize + 4,
                               "never failed")));
}

TEST_F(CoverageTest, ItSaysNothingIfAllRanThoughTheFileHasOtherCode) {
  const auto claim = [](std::atomic<int>& owner) {
    int nobody = 0;
    owner.compare_exchange_strong(nobody, 1);
  };
  EXPECT_THAT(Listed<std::atomic<int>>(claim, 2), IsEmpty());
}

TEST_F(CoverageTest, ACompareExchangeMayNeverSucceed) {
  constexpr int kLine = __LINE__ + 3;
  const auto claim = [](std::atomic<int>& owner) {
    int other = 7;
    owner.compare_exchange_strong(other, 1);
  };
  EXPECT_THAT(Listed<std::atomic<int>>(claim),
              ElementsAre(Item("compare-exchange", kLine, "never succeeded")));
}

TEST_F(CoverageTest, ASpuriousFailureIsNoFailure) {
  constexpr int kLine = __LINE__ + 3;
  const auto claim = [](std::atomic<int>& owner) {
    int nobody = 0;
    owner.compare_exchange_weak(nobody, 1);
  };
#if defined(__clang__)
  const char* const what = "never failed";
#else
  const char* const what = "never failed, except spuriously";
#endif
  EXPECT_THAT(Listed<std::atomic<int>>(claim),
              ElementsAre(Item("compare-exchange", kLine, what)));
}

TEST_F(CoverageTest, TheConstructorAndTheDestructorCount) {
  struct Gate {
    Gate() { Open(); }
    ~Gate() { Shut(); }
    void Open() { open.store(true); }
    void Shut() { open.exchange(false); }
    std::atomic<bool> open;
    std::atomic<int> faults = 0;
  };
  const auto use = [](Gate& gate) {
    if (gate.faults.load() == 0) return;
    gate.Shut();
    gate.Open();
  };
  EXPECT_THAT(Listed<Gate>(use), IsEmpty());
}

template <typename T>
void Bump(std::atomic<T>& cell) {
  cell.fetch_add(1);
}

TEST_F(CoverageTest, ALineRanIfAnyCopyOfItDid) {
  struct Two {
    std::atomic<int> narrow = 0;
    std::atomic<long> wide = 0;
  };
  const auto bump = [](Two& two) {
    Bump(two.narrow);
    if (two.narrow.load() > 5) Bump(two.wide);
  };
  EXPECT_THAT(Listed<Two>(bump), IsEmpty());
}

TEST_F(CoverageTest, TheLibrariesOwnOperationsAreLeftOut) {
  struct Holder {
    std::atomic<int> state = 0;
    std::shared_ptr<int> item = std::make_shared<int>();
    std::weak_ptr<int> weak;
  };
  const auto use = [](Holder& holder) {
    if (holder.state.load() == 0) return;
    holder.weak = holder.item;
    EXPECT_NE(holder.weak.lock(), nullptr);
    holder.state.wait(1);
    holder.state.notify_all();
  };
  EXPECT_THAT(Listed<Holder>(use), IsEmpty());
}

TEST_F(CoverageTest, CodeThatRanNoAtomicAtAllIsLookedAt) {
  struct Locked : Guarded<std::mutex> {
    std::atomic<int> overflows = 0;
  };
  constexpr int kLine = __LINE__ + 3;
  const auto add = [](Locked& locked) {
    const std::lock_guard lock(locked.mutex);
    if (++locked.count > 5) ++locked.overflows;
  };
  EXPECT_THAT(Listed<Locked>(add),
              ElementsAre(Item("read-modify-write", kLine)));
}

constexpr int kRecoverLine = __LINE__ + 2;
[[gnu::cold, gnu::noinline]] void Recover(std::atomic<int>& cell) {
  cell.store(0);
}

TEST_F(CoverageTest, ItFollowsColdPathsAndEntersSharedLibraries) {
  const auto use = [](std::atomic<int>& cell) {
    if (cell.load() == 0) return;
    Recover(cell);
    vendor::IncrementInInstrumentedSharedLibrary(cell);
  };
  EXPECT_THAT(Listed<std::atomic<int>>(use),
              ElementsAre(Item("store", kRecoverLine),
                          StartsWith("  the load at test_shared.cc:"),
                          StartsWith("  the store at test_shared.cc:")));
}

TEST_F(CoverageTest, AWrappersOperationBelongsToItsCaller) {
  struct Wrapper {
    [[gnu::noinline]] void store(int value, std::memory_order order) {
      cell.store(value, order);
    }
    std::atomic<int> cell = 0;
  };
  constexpr int kLine = __LINE__ + 3;
  const auto use = [](Wrapper& wrapper) {
    wrapper.store(1, std::memory_order_release);
    if (wrapper.cell.load() == 0) wrapper.store(2, std::memory_order_seq_cst);
  };
  EXPECT_THAT(Listed<Wrapper>(use), ElementsAre(Item("store", kLine)));
}

TEST_F(CoverageTest, AnAtomicOfAnySizeIsListed) {
  using Wide = std::array<long, 3>;
  constexpr int kLine = __LINE__ + 2;
  const auto use = [](std::atomic<Wide>& cell) {
    if (cell.load()[0] != 0) cell.store({});
  };
  EXPECT_THAT(Listed<std::atomic<Wide>>(use),
              ElementsAre(Item("store", kLine)));
}

TEST_F(CoverageTest, OperationsThatTheOptimiserMergesAreNotSaidNeverToRun) {
  struct Sides {
    [[gnu::always_inline]] void Set(bool is_left) {
      if (is_left) {
        left.store(1);
      } else {
        right.store(2);
      }
    }
    std::atomic<int> left = 0;
    std::atomic<int> right = 0;
    std::atomic<int> turns = 0;
  };
  const auto use = [](Sides& sides) {
    const int turn = sides.turns++;
    sides.Set(turn == 0);
    if (turn > 5) sides.Set(true);
  };
  EXPECT_THAT(Listed<Sides>(use, 2), IsEmpty());
}

TEST_F(CoverageTest, ALongListEndsInACount) {
  const auto use = [](std::atomic<int>& cell) {
    if (cell.load() == 0) return;
    cell = cell + ++cell;
    cell = cell + ++cell;
    cell = cell + ++cell;
    cell = cell + ++cell;
    cell = cell + ++cell;
  };
  const std::vector<std::string> listed = Listed<std::atomic<int>>(use);
  ASSERT_EQ(listed.size(), 13);
  EXPECT_EQ(listed.back(), "  and 3 more");
}

void InsertTwice() {
  Growing table;
  const std::jthread other([&] { table.Insert(); });
  table.Insert();
}

TEST_F(CoverageTest, TheMacrosPrintIt) {
  const TestOptions options = {
      .threads = 2, .strategy = "pct", .schedules = 20};
  ::testing::internal::CaptureStdout();
  EXPECT_LINEARIZABLE(Pair<Growing>(&Growing::Insert, &Growing::Insert),
                      options);
  const std::string of_a_subject = ::testing::internal::GetCapturedStdout();
  EXPECT_THAT(of_a_subject, HasSubstr(Item("store", Growing::kResize + 1)));
  ::testing::internal::CaptureStdout();
  EXPECT_SCHEDULES_PASS(InsertTwice, {.schedules = 20});
  EXPECT_EQ(::testing::internal::GetCapturedStdout(), of_a_subject);
}

// NOLINTBEGIN(concurrency-mt-unsafe)
TEST_F(CoverageTest, ItDoesNotDependOnTheNumberOfWorkers) {
  // Each branch is rare, so that they come in different batches.
  const auto body = [] {
    std::atomic<int> cell = 0;
    const auto rare = [] { return std::rand() % 150 == 0; };
    if (rare()) cell.store(1);
    if (rare()) cell.fetch_add(1);
    if (rare()) cell.fetch_or(1);
    if (rare()) cell.fetch_xor(1);
    if (rare()) cell.fetch_and(1);
    if (cell.load() > 5) cell.exchange(0);
  };
  const auto with = [&](const char* workers) {
    setenv("PLUMBLINE_WORKERS", workers, 1);
    return RunSchedules(body, {.seed = 1, .schedules = 120}).coverage;
  };
  const std::string alone = with("1");
  EXPECT_THAT(alone, EndsWith("never ran\n"));
  EXPECT_EQ(with("4"), alone);
  unsetenv("PLUMBLINE_WORKERS");
}
// NOLINTEND(concurrency-mt-unsafe)

TEST(InstructionTest, BytesInsideAnInstructionAreNoCall) {
  using Kind = Instruction::Kind;
  const std::vector<std::pair<std::vector<std::uint8_t>, Kind>> samples = {
      {{0xc7, 0x45, 0xe8, 0x40, 0, 0, 0}, Kind::kOther},  // movl $64,-24(%rbp)
      {{0x48, 0xb8, 0xe8, 1, 2, 3, 4, 5, 6, 7}, Kind::kOther},  // movabs
      {{0x66, 0xf7, 0x04, 0x24, 0xe8, 0}, Kind::kOther},        // testw
      {{0xc4, 0xe3, 0x7d, 0x39, 0xc1, 0xe8}, Kind::kOther},     // vextracti128
      {{0x62, 0xf1, 0xfe, 0x48, 0x6f, 0x47, 0xe8}, Kind::kOther},  // vmovdqu64
      {{0x66, 0x66, 0x48, 0xe8, 1, 2, 3, 4}, Kind::kCall},
      {{0x0f, 0x85, 1, 2, 3, 4}, Kind::kJump},
      {{0xff, 0x15, 1, 2, 3, 4}, Kind::kCallBySlot},
      {{0xf2, 0xff, 0x25, 1, 2, 3, 4}, Kind::kJumpBySlot}};
  for (const auto& [bytes, kind] : samples) {
    const Instruction found = DecodeInstruction(bytes).value_or(Instruction());
    EXPECT_EQ(found.size, bytes.size());
    EXPECT_EQ(found.kind, kind);
    EXPECT_FALSE(DecodeInstruction(std::span(bytes).first(bytes.size() - 1)));
  }
}

}  // namespace
}  // namespace plumbline::internal
