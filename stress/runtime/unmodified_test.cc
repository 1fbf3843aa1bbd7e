#include <atomic>
#include <condition_variable>
#include <cstring>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {
namespace {

class AtomicsTest : public UnmodifiedTest {
 protected:
  template <typename T>
  void ExpectAtomicsToBeScheduled() {
    const auto next = [](T value) {
      ++value.bytes.back();
      return value;
    };
    EXPECT_THAT(Explored(Counting<std::atomic<T>>([=](std::atomic<T>& cell) {
                  const T seen = cell.load();
                  cell.store(next(seen));
                  return seen.bytes.back();
                })),
                HasSubstr("violation"))
        << sizeof(T);
    EXPECT_THAT(
        Explored(Counting<std::atomic<T>>([=](std::atomic<T>& cell) {
                   T seen = cell.load();
                   while (!cell.compare_exchange_weak(seen, next(seen))) {
                   }
                   return seen.bytes.back();
                 }),
                 {.schedules = 30}),
        HasSubstr("linearizable"))
        << sizeof(T);
  }
};

template <std::size_t kSize>
struct Bytes {
  std::array<std::uint8_t, kSize> bytes;
};

TEST_F(AtomicsTest, AtomicsOfEverySizeAreSchedulingPoints) {
  ExpectAtomicsToBeScheduled<Bytes<1>>();
  ExpectAtomicsToBeScheduled<Bytes<2>>();
  ExpectAtomicsToBeScheduled<Bytes<4>>();
  ExpectAtomicsToBeScheduled<Bytes<8>>();
  ExpectAtomicsToBeScheduled<Bytes<16>>();
  ExpectAtomicsToBeScheduled<Bytes<24>>();
}

TEST_F(UnmodifiedTest, EachUpdateDoesWhatItSaysOnRealThreadsToo) {
  const auto counter = Counting<std::atomic<int>>([](std::atomic<int>& count) {
    std::atomic<int> own = 12;
    const bool right = own.fetch_or(3) == 12 && own.fetch_and(6) == 15 &&
                       own.fetch_xor(5) == 6 && own.fetch_sub(1) == 3 &&
                       own.exchange(9) == 2;
    return right ? count.fetch_add(1) : -1;
  });
  EXPECT_THAT(Explored(counter, {.schedules = 20}), HasSubstr("linearizable"));
  EXPECT_LINEARIZABLE(counter, {.operations = 2000});
}

TEST_F(UnmodifiedTest,
       EveryStrategyFindsAFaultInAnInlineFunctionThatHasAnUninstrumentedCopy) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    EXPECT_THAT(
        Explored(Counting<std::atomic<int>>(IncrementInPrecompiledLibrary),
                 {.strategy = strategy}),
        AllOf(HasSubstr("violation"), HasSubstr("The core (*) is 2 of 2"),
              ContainsRegex(R"(write atomic := 1 .* test_support.h:[0-9]+)")));
  }
}

TEST_F(UnmodifiedTest, CodeThatIsNotInstrumentedDoesNotPass) {
  EXPECT_THAT(Explored(Counting<std::atomic<int>>(OnlyPrecompiled)),
              AllOf(HasSubstr("error"), HasSubstr("plumbline_instrument")));
}

struct Mailbox {
  std::atomic<bool> full = false;
  std::array<char, 40> letter{};
};

TEST_F(UnmodifiedTest, OnlyTheRightOrdersPublishPlainMemory) {
  using enum std::memory_order;
  const auto publish = [this](std::memory_order store, std::memory_order load,
                              bool fences) {
    return Explored(Pair<Mailbox>(
                        [=](Mailbox& box) {
                          box.letter[3] = 'x';
                          if (fences) std::atomic_thread_fence(release);
                          box.full.store(true, store);
                        },
                        [=](Mailbox& box) {
                          if (!box.full.load(load)) return;
                          if (fences) std::atomic_thread_fence(acquire);
                          box.letter[4] = box.letter[3];
                        }),
                    {.strategy = "exhaustive"});
  };
  const auto race = ContainsRegex(
      R"(data race: thread 1 reads \(unmodified_test.cc:[0-9]+\) what thread 0 wrote \(unmodified_test.cc:[0-9]+\))");
  EXPECT_THAT(publish(relaxed, acquire, false), race);
  EXPECT_THAT(publish(release, relaxed, false), race);
  EXPECT_THAT(publish(release, acquire, false),
              AllOf(HasSubstr("linearizable"), HasSubstr("complete")));
  EXPECT_THAT(publish(relaxed, relaxed, true), HasSubstr("linearizable"));
}

TEST_F(UnmodifiedTest, NeighbouringBytesDoNotRaceButACopyDoes) {
  const auto write = [](int place) {
    return [place](Mailbox& box) {
      box.letter[place] = box.full.load(std::memory_order_relaxed) ? 'a' : 'b';
    };
  };
  EXPECT_THAT(Explored(Pair<Mailbox>(write(1), write(2)), {.schedules = 20}),
              HasSubstr("linearizable"));
  const auto clear = [](Mailbox& box) {
    std::memset(box.letter.data(), 0,
                box.full.load(std::memory_order_relaxed) ? 20 : 33);
  };
  EXPECT_THAT(Explored(Pair<Mailbox>(write(32), clear)),
              HasSubstr("data race"));
  EXPECT_THAT(Explored(Pair<Mailbox>(write(32), clear),
                       {.schedules = 20, .races = false}),
              HasSubstr("linearizable"));
}

TEST_F(UnmodifiedTest, LocksExcludeAndOrder) {
  const TestOptions all = {
      .threads = 2, .round_operations = 1, .strategy = "exhaustive"};
  const auto complete = AllOf(HasSubstr("linearizable"), HasSubstr("complete"));
  const auto locked = [](auto& guarded) {
    const std::lock_guard lock(guarded.mutex);
    return guarded.count++;
  };
  EXPECT_THAT(Explored(Counting<Guarded<std::mutex>>(locked), all), complete);
  EXPECT_THAT(Explored(Counting<Guarded<std::shared_mutex>>(locked), all),
              complete);
  EXPECT_THAT(
      Explored(Counting<Guarded<std::recursive_mutex>>([=](auto& guarded) {
                 const std::lock_guard lock(guarded.mutex);
                 return locked(guarded);
               }),
               all),
      complete);
  EXPECT_THAT(Explored(Counting<Guarded<std::shared_mutex>>([](auto& guarded) {
                const std::shared_lock lock(guarded.mutex);
                return guarded.count++;
              })),
              HasSubstr("data race"));
  EXPECT_THAT(Explored(Counting<Guarded<std::timed_mutex>>([](auto& guarded) {
                         while (!guarded.mutex.try_lock_for(1h))
                           std::this_thread::sleep_for(1h);
                         const std::lock_guard lock(guarded.mutex,
                                                    std::adopt_lock);
                         return guarded.count++;
                       }),
                       {.schedules = 50}),
              HasSubstr("linearizable"));
}

TEST_F(UnmodifiedTest, ACrashedHolderLeavesTheOthersWaiting) {
  const auto counter = Counting<Guarded<std::mutex>>([](auto& guarded) {
    const std::lock_guard lock(guarded.mutex);
    return guarded.count++;
  });
  EXPECT_THAT(Explored(counter, {.crashes = 1}),
              ContainsRegex("deadlock: thread . waits for ever on mutex .* "
                            "held by thread . after 1 crash"));
}

TEST_F(UnmodifiedTest, SpinLoopsEndOrAreReported) {
  const auto spin_lock = [](bool unlocks) {
    return Counting<Guarded<std::atomic_flag>>([=](auto& guarded) {
      while (guarded.mutex.test_and_set(std::memory_order_acquire))
        std::this_thread::yield();
      const int seen = guarded.count++;
      if (unlocks) guarded.mutex.clear(std::memory_order_release);
      return seen;
    });
  };
  EXPECT_THAT(Explored(spin_lock(true), {.strategy = "pct", .schedules = 100}),
              HasSubstr("linearizable"));
  EXPECT_THAT(Explored(spin_lock(false), {.shrink = false}),
              HasSubstr("waits for ever"));
}

TEST_F(UnmodifiedTest, AWaitOnAnAtomicNeedsItsNotification) {
  const auto waiting = [](bool notifies) {
    return Pair<std::atomic<int>>([](auto& flag) { flag.wait(0); },
                                  [=](auto& flag) {
                                    flag = 1;
                                    if (notifies) flag.notify_one();
                                  });
  };
  EXPECT_THAT(Explored(waiting(true)), HasSubstr("linearizable"));
  EXPECT_THAT(Explored(waiting(false)),
              HasSubstr("deadlock: thread 0 waits for ever on futex"));
}

TEST_F(UnmodifiedTest, AWaitWithATimeLimitMayRunOutAtOnce) {
  struct Signal : Guarded<std::mutex> {
    std::condition_variable changed;
  };
  EXPECT_THAT(Explored(Counting<Signal>([](Signal& signal) {
                         std::unique_lock lock(signal.mutex);
                         return signal.changed.wait_for(lock, 24h,
                                                        [] { return false; })
                                    ? -1
                                    : signal.count++;
                       }),
                       {.schedules = 30}),
              HasSubstr("linearizable"));
}

TEST_F(UnmodifiedTest, EachThreadOfEachScheduleHasItsOwnLocalsAndFreshGlobals) {
  struct Local {
    Local() = default;
    Local(const Local&) = delete;
    Local& operator=(const Local&) = delete;
    ~Local() { ++*ended; }
    std::atomic<int>* ended = nullptr;
    int calls = 0;
  };
  Subject<std::atomic<int>, int> counter;
  counter.Op(
      "take",
      [](std::atomic<int>& ended) {
        static const auto kCount = std::make_unique<std::atomic<int>>();
        static std::once_flag once;
        static int one = 0;
        std::call_once(once, [] { ++one; });
        thread_local Local local;
        local.ended = &ended;
        return ++local.calls <= 2 ? kCount->fetch_add(one) : -1;
      },
      [](int& count) { return count++; });
  counter.Invariant("the others' locals are destroyed",
                    [](std::atomic<int>& ended) { return ended == 2; });
  EXPECT_THAT(Explored(counter, {.round_operations = 2, .schedules = 100}),
              HasSubstr("linearizable"));
}

TEST_F(UnmodifiedTest, APrefixADrainAndAnInvariantAreExploredToo) {
  auto counter = Counting<std::atomic<int>>(
      [](std::atomic<int>& count) { return count++; });
  counter.Before([](Caller& me) { me.Call("take"); });
  counter.After([](Caller& me) { me.Call("take"); });
  counter.Invariant("all ran",
                    [](std::atomic<int>& count, const History& history) {
                      return count == 5 && history.size() == 5;
                    });
  EXPECT_THAT(Explored(counter,
                       {.round_operations = 1, .schedules = 100, .crashes = 1}),
              HasSubstr("linearizable"));
  counter.Invariant("odd one out",
                    [](std::atomic<int>& count) { return count != 5; });
  EXPECT_THAT(Explored(counter, {.round_operations = 1, .shrink = false}),
              HasSubstr(R"("odd one out" does not hold)"));
}

TEST_F(UnmodifiedTest, AUseAfterFreeAndACrashAreViolations) {
  struct Owner {
    std::atomic<std::atomic<int>*> cell = new std::atomic<int>();
  };
  const auto drop = [](Owner& owner) { delete owner.cell.exchange(nullptr); };
  EXPECT_THAT(Explored(Pair<Owner>(
                           [](Owner& owner) {
                             if (std::atomic<int>* cell = owner.cell) ++*cell;
                           },
                           drop),
                       {.races = false}),
              HasSubstr("use after free: thread 0 writes (unmodified_test.cc"));
  EXPECT_THAT(Explored(Pair<Owner>(
                  [](Owner& owner) {
                    if (owner.cell == nullptr) std::abort();
                  },
                  drop)),
              HasSubstr("crash: thread 0 gets SIGABRT"));
}

TEST_F(UnmodifiedTest, AddressesDoNotDependOnTheTestsOwnHeap) {
  Subject<std::atomic<int>, int> leak;
  leak.Op(
      "where",
      [](std::atomic<int>& count) {
        thread_local int local = 0;
        const auto block = std::make_unique<int>(count++);
        return std::pair(reinterpret_cast<std::uintptr_t>(block.get()),
                         reinterpret_cast<std::uintptr_t>(&local));
      },
      [](int&) { return std::pair(0, 0); });
  const auto first_call = [&] {
    const std::string text = Explored(leak);
    return text.substr(text.find("where() -> "), 40);
  };
  const std::string before = first_call();
  const std::vector<std::string> clutter(1000, std::string(20, 'x'));
  EXPECT_EQ(first_call(), before);
}

}  // namespace
}  // namespace plumbline::internal
