// Stale reads and spurious events where litmus programs do not reach: across
// calls, locks, waits and allocations.

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <latch>
#include <memory>
#include <mutex>
#include <new>
#include <semaphore>
#include <thread>

#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/store_buffering.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" void __tsan_mutex_pre_lock(void* mutex, unsigned flags);
extern "C" void __tsan_mutex_post_lock(void* mutex, unsigned flags, int depth);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" void AnnotateIgnoreSyncBegin(const char* file, int line);
extern "C" void AnnotateIgnoreSyncEnd(const char* file, int line);

namespace plumbline::internal {
namespace {

using enum std::memory_order;

class LibertiesTest : public UnmodifiedTest {
 protected:
  LibertiesTest() { SetMemoryInEnvironment(""); }
  ~LibertiesTest() override { SetMemoryInEnvironment(""); }

  static void SetMemoryInEnvironment(const char* memory) {
    setenv("PLUMBLINE_MEMORY", memory, 1);  // NOLINT(concurrency-mt-unsafe)
  }

  static TestOptions EverythingIn(const char* memory) {
    TestOptions options = Everything();
    options.memory = memory;
    return options;
  }

  template <typename S>
  void ExpectEveryStrategyToGive(
      const S& subject, const ::testing::Matcher<std::string>& report) {
    for (const char* strategy : {"random", "pct", "exhaustive"}) {
      EXPECT_THAT(
          Explored(subject,
                   {.shrink = false, .strategy = strategy, .schedules = 3000}),
          report);
    }
  }
};

TEST_F(LibertiesTest, MemoryIsWeakUnlessAnOptionOrTheEnvironmentSaysOtherwise) {
  const auto subject = StoreBuffering();
  EXPECT_THAT(Explored(subject, Everything()), Found("STALE"));
  EXPECT_THAT(Explored(subject, EverythingIn("weak")), Found("STALE"));
  EXPECT_THAT(Explored(subject, EverythingIn("sequential")), Proved());
  SetMemoryInEnvironment("sequential");
  EXPECT_THAT(Explored(subject, Everything()), Proved());
}

TEST_F(LibertiesTest, AnUnknownMemoryIsAnErrorThatSaysWhereItIsFrom) {
  EXPECT_THAT(
      Explored(StoreBuffering(), EverythingIn("tso")),
      AllOf(HasSubstr("error"), HasSubstr("\"tso\""), HasSubstr("sequential")));
  SetMemoryInEnvironment("strong");
  EXPECT_THAT(Explored(StoreBuffering(), Everything()),
              AllOf(HasSubstr("error"), HasSubstr("PLUMBLINE_MEMORY")));
}

TEST_F(LibertiesTest, AScheduleReplaysInItsOwnMemory) {
  const TestReport found = StoreBuffering().Run(
      {.seed = 1, .out = out_.path(), .shrink = false, .strategy = "random"});
  const TestReport again =
      StoreBuffering().Run({.replay = found.saved, .memory = "sequential"});
  EXPECT_THAT(again.text, Found("STALE"));
}

TEST_F(LibertiesTest, AReturnMakesStoresVisibleToLaterCalls) {
  Subject<std::atomic<int>> cell("register");
  cell.Initial(0);
  cell.Op("write", [](auto& c, int value) { c.store(value, relaxed); });
  cell.Op("read", [](auto& c) { return c.load(relaxed); });
  cell.Scenario({[](Caller& me) { me.Call("write", 1); },
                 [](Caller& me) { me.Call("read"); },
                 [](Caller& me) { me.Call("read"); }});
  EXPECT_THAT(Explored(cell, {.strategy = "exhaustive", .schedules = 100'000}),
              Proved());
}

TEST_F(LibertiesTest, ALockOrAFenceOrdersRelaxedAccesses) {
  static std::mutex mutex;
  EXPECT_THAT(
      Explored(StoreBuffering([] { const std::lock_guard lock(mutex); }),
               Everything()),
      Proved());
  EXPECT_THAT(
      Explored(StoreBuffering([] { std::atomic_thread_fence(seq_cst); }),
               Everything()),
      Proved());
  EXPECT_THAT(
      Explored(StoreBuffering([] { std::atomic_thread_fence(acq_rel); }),
               Everything()),
      Found("STALE"));
}

TEST_F(LibertiesTest, MemoryIsWeakWithRacesOffAndStillOrdered) {
  TestOptions options = Everything();
  options.races = false;
  EXPECT_THAT(Explored(StoreBuffering(), options), Found("STALE"));
  static std::mutex mutex;
  EXPECT_THAT(
      Explored(StoreBuffering([] { const std::lock_guard lock(mutex); }),
               options),
      Passed());
}

TEST_F(LibertiesTest, ARaceThatIsLetThroughMissesNothingBeforeWhatItRead) {
  struct Seqlock {
    std::atomic<int> version = 0;
    int data = 0;
    bool fooled = false;
  };
  auto subject = Pair<Seqlock>(
      [](Seqlock& s) {
        s.version.store(1, relaxed);
        std::atomic_thread_fence(release);
        s.data = 1;
      },
      [](Seqlock& s) {
        const int before = s.version.load(acquire);
        const int data = s.data;
        std::atomic_thread_fence(acquire);
        s.fooled = data == 1 && before + s.version.load(relaxed) == 0;
      });
  subject.Invariant("not fooled", [](Seqlock& s) { return !s.fooled; });
  TestOptions options = Everything();
  options.races = false;
  EXPECT_THAT(Explored(subject, options), Passed());
}

// It ends up in a function of the harness.
[[gnu::always_inline]] inline void FenceInAssembly() {
#if defined(__x86_64__)
  asm volatile("mfence" ::: "memory");
#else
  asm volatile("dmb ish" ::: "memory");
#endif
}

TEST_F(LibertiesTest, AStaleReadAcrossAFenceInAssemblyIsUndecided) {
  EXPECT_THAT(
      Explored(StoreBuffering([] { FenceInAssembly(); }), Everything()),
      AllOf(HasSubstr(": undecided ("), HasSubstr("the inline assembly at")));
}

TEST_F(LibertiesTest, ShrinkingDoesNotTradeACertainFailureForThatDoubt) {
  struct Visits : TwoFlags {
    std::array<int, 2> calls{};
  };
  Subject<Visits, int> subject;
  subject.Op(
      "meet",
      [](Visits& v, Caller& me) {
        const int i = me.index();
        if (v.calls[i]++ > 0) return;
        v.raised[i].store(1, release);
        FenceInAssembly();
        v.saw_the_other[i] = v.raised[1 - i].load(acquire) == 1;
      },
      [](int&) {});
  subject.Invariant("few calls, and they met", [](Visits& v) {
    return v.calls[0] + v.calls[1] < 4 &&
           (v.saw_the_other[0] || v.saw_the_other[1]);
  });
  // Its first schedule has no stale read.
  EXPECT_THAT(
      Explored(subject,
               {.threads = 2, .round_operations = 2, .strategy = "exhaustive"}),
      Found("few calls"));
}

TEST_F(LibertiesTest, AThreadThatSpinsSeesTheNewestValueInTheEnd) {
  ExpectEveryStrategyToGive(
      Pair<std::atomic<int>>([](auto& flag) { flag.store(1, relaxed); },
                             [](auto& flag) {
                               while (flag.load(relaxed) == 0) {
                               }
                             }),
      Passed());
}

TEST_F(LibertiesTest, SoDoesOneThatWritesAsItSpins) {
  using Cells = std::array<std::atomic<int>, 2>;
  ExpectEveryStrategyToGive(
      Pair<Cells>([](Cells& cells) { cells[0].store(1, relaxed); },
                  [](Cells& cells) {
                    while (cells[0].load(relaxed) == 0)
                      cells[1].fetch_add(1, relaxed);
                  }),
      Passed());
}

TEST_F(LibertiesTest, TheLibrarysWaitsMissNoNotificationWhateverTheOrder) {
  ExpectEveryStrategyToGive(
      Pair<std::atomic<int>>([](auto& flag) { flag.wait(0, relaxed); },
                             [](auto& flag) {
                               flag.store(1, relaxed);
                               flag.notify_one();
                             }),
      Passed());
  ExpectEveryStrategyToGive(
      Pair<std::atomic<char>>([](auto& flag) { flag.wait(0, relaxed); },
                              [](auto& flag) {
                                flag.store(1, relaxed);
                                flag.notify_all();
                              }),
      Passed());
  struct Meeting {
    std::latch both{2};
  };
  const auto arrive = [](Meeting& meeting) { meeting.both.arrive_and_wait(); };
  ExpectEveryStrategyToGive(Pair<Meeting>(arrive, arrive), Passed());
}

TEST_F(LibertiesTest, ANewAtomicHasNoneOfTheStoresOfAnOldOneInItsPlace) {
  struct Slot {
    std::atomic<int> turn = 0;
    std::atomic<int> cell = 0;
    int seen = 7;
  };
  auto subject = Pair<Slot>(
      [](Slot& slot) {
        slot.cell.store(1, relaxed);
        slot.cell.store(2, relaxed);
        std::construct_at(&slot.cell, 7);
        slot.turn.store(1, release);
      },
      [](Slot& slot) {
        if (slot.turn.load(acquire) == 1) slot.seen = slot.cell.load(relaxed);
      });
  subject.Invariant("fresh", [](Slot& slot) { return slot.seen == 7; });
  EXPECT_THAT(Explored(subject, Everything()), Proved());
}

TEST_F(LibertiesTest, ALargeAtomicIsStaleAsAWhole) {
  struct Wide {
    std::int64_t low, high;
  };
  struct Box {
    alignas(16) std::atomic<Wide> item = Wide{1, 1};
    std::atomic<bool> full = false;
    Wide seen = {2, 2};
  };
  const auto holding = [this](const auto& invariant) {
    auto subject = Pair<Box>(
        [](Box& box) {
          box.item.store({2, 2}, relaxed);
          box.full.store(true, relaxed);
        },
        [](Box& box) {
          if (box.full.load(relaxed)) box.seen = box.item.load(relaxed);
        });
    subject.Invariant("holds", invariant);
    return Explored(subject, Everything());
  };
  EXPECT_THAT(holding([](Box& box) { return box.seen.low == box.seen.high; }),
              Proved());
  EXPECT_THAT(holding([](Box& box) { return box.seen.low == 2; }),
              Found("STALE"));
}

// Both threads get in only by a stale read.
struct Room {
  bool Enter(int me) {
    wants[me].store(true, release);
    return !wants[1 - me].load(acquire);
  }

  std::array<std::atomic<bool>, 2> wants{};
  std::unique_ptr<std::atomic<int>> count =
      std::make_unique<std::atomic<int>>();
  std::shared_ptr<int> shared = std::make_shared<int>();
  std::int64_t owners = 0;
};

TEST_F(LibertiesTest, TheSearchKeepsAFaultInAStepThatItWouldSkip) {
  auto subject = Pair<Room>(
      [](Room& room) {
        if (room.Enter(0)) room.count->fetch_add(1, acq_rel);
      },
      [](Room& room) {
        if (room.Enter(1) && room.count->fetch_add(1, acq_rel) == 0)
          ::operator delete(room.count.get());
      });
  subject.Invariant("let go",
                    [](Room& room) { return room.count.release() != nullptr; });
  EXPECT_THAT(Explored(subject, Everything()), Found("use after free"));
}

TEST_F(LibertiesTest, TheSearchTriesBothOrdersOfLoadsOfTwoSizes) {
  auto subject = Pair<Room>(
      [](Room& room) {
        if (room.Enter(0)) room.owners = room.shared.use_count();
      },
      [](Room& room) {
        if (room.Enter(1)) static_cast<void>(std::shared_ptr(room.shared));
      });
  subject.Invariant("alone", [](Room& room) { return room.owners < 2; });
  EXPECT_THAT(Explored(subject, Everything()), Found("alone"));
}

TEST_F(LibertiesTest, AStepWhoseOrderIsIgnoredLeavesASearchIncomplete) {
  const auto subject = StoreBuffering([] {
    static std::atomic<int> visits;
    AnnotateIgnoreSyncBegin(__FILE__, __LINE__);
    visits.fetch_add(1, relaxed);
    AnnotateIgnoreSyncEnd(__FILE__, __LINE__);
  });
  EXPECT_THAT(Explored(subject, Everything()),
              AllOf(Passed(), HasSubstr("old stores")));
}

TEST_F(LibertiesTest, TheInsideOfAnAnnotatedLockHidesNoStaleRead) {
  const auto subject = StoreBuffering([] {
    const auto owner = std::make_unique<volatile int>();
    void* const mutex = const_cast<int*>(owner.get());
    __tsan_mutex_pre_lock(mutex, 0);
    *owner = 1;
    __tsan_mutex_post_lock(mutex, 0, 0);
  });
  EXPECT_THAT(Explored(subject, {.shrink = false}), Found("STALE"));
}

TEST_F(LibertiesTest, AWeakExchangeMayFailSpuriouslyButNotForEver) {
  const auto claim = [](int tries) {
    auto subject = Each<std::atomic<int>>({[tries](auto& owner) {
      int nobody = 0;
      for (int i = 0; i != tries && !owner.compare_exchange_weak(nobody, 1);)
        ++i;
    }});
    subject.Invariant("claimed", [](auto& owner) { return owner == 1; });
    return subject;
  };
#if defined(__clang__)
  EXPECT_THAT(Explored(claim(1), {.strategy = "exhaustive"}),
              AllOf(Passed(), HasSubstr("none failed spuriously")));
#else
  ExpectEveryStrategyToGive(claim(1), Found("fails spuriously"));
  EXPECT_THAT(Explored(claim(-1), {.strategy = "exhaustive"}),
              AllOf(Proved(), HasSubstr("at most one spurious failure")));
#endif
  ExpectEveryStrategyToGive(claim(-1), Passed());
  EXPECT_THAT(
      Explored(claim(1), {.strategy = "exhaustive", .memory = "sequential"}),
      Proved());
}

TEST_F(LibertiesTest, AWaitMayEndSpuriouslyButNotForEver) {
  struct Gate {
    std::mutex mutex;
    std::condition_variable opened;
    bool open = false;
    bool passed_while_shut = false;
  };
  const auto gate = [](bool looks_again, bool notifies) {
    auto subject = Pair<Gate>(
        [=](Gate& g) {
          std::unique_lock lock(g.mutex);
          if (!g.open) g.opened.wait(lock);
          while (looks_again && !g.open) g.opened.wait(lock);
          g.passed_while_shut = !g.open;
        },
        [=](Gate& g) {
          const std::lock_guard lock(g.mutex);
          g.open = true;
          if (notifies) g.opened.notify_one();
        });
    subject.Invariant("waited", [](Gate& g) { return !g.passed_while_shut; });
    return subject;
  };
  ExpectEveryStrategyToGive(gate(false, true), Found("spuriously"));
  ExpectEveryStrategyToGive(gate(true, true), Passed());
  ExpectEveryStrategyToGive(gate(true, false), Found("deadlock"));
  EXPECT_THAT(Explored(gate(false, true), EverythingIn("sequential")),
              Proved());
}

}  // namespace
}  // namespace plumbline::internal
