// RunSchedules, and through it the threads that code starts.

#undef NDEBUG  // NOLINT: its asserts are what is tested.
#include <pthread.h>
#include <threads.h>

#include <array>
#include <atomic>
#include <barrier>
#include <cassert>
#include <cerrno>
#include <condition_variable>
#include <coroutine>
#include <deque>
#include <future>
#include <latch>
#include <mutex>
#include <optional>
#include <semaphore>
#include <set>
#include <thread>

#include "plumbline/stress/explore/explore.h"
#include "plumbline/stress/runtime/testing/fixture.h"

namespace plumbline::internal {
namespace {

using enum std::memory_order;

auto BodyPassed() { return HasSubstr(": passed ("); }
auto BodyProved() { return AllOf(BodyPassed(), HasSubstr(", complete)")); }

class SchedulesTest : public UnmodifiedTest {
 protected:
  std::string Ran(const std::function<void()>& body,
                  const TestOptions& options = {}) {
    struct Runner {
      TestReport Run(const TestOptions& how) const {
        return RunSchedules(body, how);
      }
      const std::function<void()>& body;
    };
    return Explored(Runner{body}, options);
  }
  std::string RanAll(const std::function<void()>& body) {
    return Ran(body, {.strategy = "exhaustive", .schedules = 300'000});
  }
  void ExpectPassUnderEach(const std::function<void()>& body) {
    for (const char* strategy : {"random", "pct", "exhaustive"})
      EXPECT_THAT(Ran(body, {.strategy = strategy, .schedules = 2000}),
                  BodyPassed());
  }
};

int LostUpdate() {
  std::atomic<int> count = 0;
  const auto add = [&count] { count = count + 1; };
  std::thread other(add);
  add();
  other.join();
  return count;
}

TEST_F(SchedulesTest, EachKindOfAssertionIsAViolation) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    EXPECT_THAT(
        Ran([] { assert(LostUpdate() == 2); }, {.strategy = strategy}),
        AllOf(Found(Concat("thread 0 fails an assertion (schedules_test.cc:",
                           __LINE__ - 2, "): LostUpdate() == 2")),
              HasSubstr("start thread 1"), HasSubstr("join thread 1")));
  }
  EXPECT_THAT(Ran([] { EXPECT_EQ(LostUpdate(), 2); }),
              Found("LostUpdate(); Which is: 1; 2"));
  EXPECT_THAT(Ran([] { std::jthread([] { ASSERT_TRUE(false) << "so"; }); }),
              Found("thread 1 fails an assertion"));
  EXPECT_THAT(Ran([] { throw std::range_error("far"); }),
              Found("thread 0 ends in an exception: far"));
  EXPECT_THAT(Ran([] { std::jthread([] { throw std::range_error("far"); }); }),
              Found("thread 1 ends in an exception: far"));
  EXPECT_THAT(Ran([] { const std::thread never_joined([] {}); }),
              Found("SIGABRT"));
  EXPECT_THAT(Ran([] { SUCCEED(); }),
              AllOf(BodyPassed(), HasSubstr("It started no thread")));
}

TEST_F(SchedulesTest, AnAssertionInAnOperationIsNotLost) {
  EXPECT_THAT(Explored(Counting<std::atomic<int>>([](std::atomic<int>& count) {
                const int old = count++;
                EXPECT_LT(old, 2);
                return old;
              })),
              Found("fails an assertion"));
}

TEST_F(SchedulesTest, TheMacroFailsItsCase) {
  EXPECT_SCHEDULES_PASS([] { LostUpdate(); }, {.schedules = 10});
  EXPECT_NONFATAL_FAILURE(
      EXPECT_SCHEDULES_PASS([] { EXPECT_EQ(LostUpdate(), 2); },
                            {.seed = 1, .out = out_.path()}),
      "TheMacroFailsItsCase: violation");

  static std::string out;
  static int reached = 0;
  out = out_.path();
  EXPECT_FATAL_FAILURE(
      {
        ASSERT_SCHEDULES_PASS([] {}, {.schedules = 1});
        ++reached;
        ASSERT_SCHEDULES_PASS([] { FAIL(); }, {.out = out}) << "remark";
        ++reached;
      },
      "remark");
  EXPECT_EQ(reached, 1);
}

TEST_F(SchedulesTest, StepsHaveTheBodysLinesAndNoneIsGoogleTests) {
  testing::TestPartResultArray failures;
  constexpr int kLine = __LINE__;
  {
    const testing::ScopedFakeTestPartResultReporter catcher(&failures);
    EXPECT_SCHEDULES_PASS(
        [] {
          std::atomic<int> count = 0;
          std::thread([&count] { ++count; }).join();
          EXPECT_EQ(count, 2);
        },
        {.out = out_.path()});
  }
  ASSERT_EQ(failures.size(), 1);
  const auto row = [](const char* step, int offset) {
    return ContainsRegex(
        Concat(step, "[ |]*schedules_test.cc:", kLine + offset));
  };
  EXPECT_THAT(failures.GetTestPartResult(0).message(),
              AllOf(row("update count: 0 to 1", 6), row("read count = 1", 7),
                    Not(HasSubstr("lock "))));
}

TEST_F(SchedulesTest, NamingLocalsLeavesErrnoAlone) {
  EXPECT_THAT(Ran([] {
                errno = EDOM;
                std::thread([] {}).join();
                const std::atomic<int> error = errno;
                assert(error != EDOM);
              }),
              Found("read error = 33"));
}

// Far enough down that no step's own frames reach it.
[[gnu::noinline]] void LeaveOnTheStack(std::atomic<int>** cell) {
#if defined(__x86_64__)
  std::array<std::atomic<int>, 768> cells;
#else
  std::array<std::atomic<int>, 2048> cells;  // Its unwinder has larger frames.
#endif
  cells[0] = 7;
  *cell = cells.data();  // NOLINT(*StackAddressEscape)
}

TEST_F(SchedulesTest, AFailureThatReadsADeadFrameStillReplays) {
  EXPECT_THAT(Ran([] {
                std::thread([] {}).join();
                std::atomic<int>* cell = nullptr;
                LeaveOnTheStack(&cell);
                std::thread([] {}).join();
                assert(*cell == -1);
              }),
              Found("fails an assertion"));
}

TEST_F(SchedulesTest, StartingAndJoiningOrderPlainMemory) {
  EXPECT_THAT(RanAll([] {
                int value = 1;
                std::thread other(
                    [&value] { std::thread([&value] { ++value; }).join(); });
                other.join();
                assert(value == 2);
              }),
              AllOf(BodyProved(), HasSubstr("3 threads")));
  EXPECT_THAT(Ran([] {
                int value = 1;
                const std::jthread other([&value] { ++value; });
                assert(value > 0);
              }),
              Found("data race"));
  EXPECT_THAT(Ran([] {
                int value = 1;
                const std::jthread one([&value] { ++value; });
                const std::jthread other([&value] { ++value; });
              }),
              Found("data race"));
}

TEST_F(SchedulesTest, AThreadTakesNothingOverFromOneThatWasJoined) {
  static thread_local int own = 0;
  EXPECT_THAT(Ran([] {
                for (int i = 0; i < 100; ++i)
                  std::thread([] { assert(++own == 1); }).join();
              }),
              AllOf(BodyPassed(), HasSubstr("2 threads")));
  // The fence of the first must not release the store of the second.
  EXPECT_THAT(Ran([] {
                int value = 0;
                std::atomic<bool> ready = false;
                const std::jthread reader([&] {
                  if (ready.load(acquire)) assert(value == 1);
                });
                std::thread([&] {
                  value = 1;
                  std::atomic_thread_fence(release);
                }).join();
                std::thread([&] { ready.store(true, relaxed); }).join();
              }),
              Found("data race"));
}

TEST_F(SchedulesTest, AWeakOrderGetsItsFix) {
  const auto buffering = [](std::memory_order store, std::memory_order load) {
    return [=] {
      std::atomic<int> x = 0;
      std::atomic<int> y = 0;
      int saw_x = 0;
      std::thread other([&] {
        y.store(1, store);
        saw_x = x.load(load);
      });
      x.store(1, store);
      const int saw_y = y.load(load);
      other.join();
      EXPECT_GT(saw_x + saw_y, 0);
    };
  };
  EXPECT_THAT(RanAll(buffering(seq_cst, seq_cst)), BodyProved());
  EXPECT_THAT(
      RanAll(buffering(release, acquire)),
      AllOf(Found("STALE"), HasSubstr("only seq_cst or a fence helps")));
}

TEST_F(SchedulesTest, SixtyFourThreadsMayStartAndNoMore) {
  const auto crowd = [](int threads) {
    return [threads] {
      std::vector<int> came(threads);
      pthread_barrier_t barrier;
      pthread_barrier_init(&barrier, nullptr, threads + 1);
      std::vector<std::jthread> all(threads);
      for (int i = 0; i < threads; ++i) {
        all[i] = std::jthread([&, i] {
          came[i] = 1;
          pthread_barrier_wait(&barrier);
        });
      }
      pthread_barrier_wait(&barrier);
      assert(std::ranges::count(came, 1) == threads);
    };
  };
  EXPECT_THAT(Ran(crowd(64), {.schedules = 20}),
              AllOf(BodyPassed(), HasSubstr("65 threads")));
  EXPECT_THAT(Ran(crowd(65), {.schedules = 20}),
              AllOf(HasSubstr("undecided"), HasSubstr("one thread too many")));
}

TEST_F(SchedulesTest, PosixAndC11ThreadsGiveTheirResults) {
  ExpectPassUnderEach([] {
    const auto same = [](void* argument) { return argument; };
    pthread_t posix;
    int token = 0;
    void* result = nullptr;
    pthread_create(&posix, nullptr, same, &token);
    while (pthread_tryjoin_np(posix, &result) == EBUSY) sched_yield();
    assert(result == &token);

    thrd_t c11;
    int code = 0;
    thrd_create(&c11, [](void*) { return -7; }, nullptr);
    thrd_join(c11, &code);
    assert(code == -7);

    std::thread::id id;
    std::thread named([&id] { id = std::this_thread::get_id(); });
    const std::thread::id expected = named.get_id();
    named.join();
    assert(id == expected && id != std::this_thread::get_id());
  });
  EXPECT_THAT(Ran([] {
                pthread_t posix;
                pthread_create(&posix, nullptr, [](void* x) { return x; }, {});
                pthread_detach(posix);
                pthread_join(posix, nullptr);
              }),
              Found("is not joinable"));
}

TEST_F(SchedulesTest, AThreadMayOutliveTheBody) {
  static std::mutex first;
  static std::mutex second;
  static std::condition_variable never;
  EXPECT_THAT(RanAll([] {
                std::thread([] {
                  std::unique_lock lock(first);
                  never.wait(lock, [] { return false; });
                }).detach();
              }),
              BodyProved());
  EXPECT_THAT(Ran(
                  [] {
                    std::thread([] {
                      while (true) std::this_thread::sleep_for(1s);
                    }).detach();
                  },
                  {.strategy = "exhaustive"}),
              AllOf(BodyPassed(), HasSubstr("threads left running")));
  EXPECT_THAT(Ran([] {
                const auto word = std::make_unique<std::atomic<int>>();
                std::thread([at = word.get()] { ++*at; }).detach();
              }),
              ::testing::AnyOf(Found("use after free"), Found("data race")));
  EXPECT_THAT(Ran([] {
                const auto both = [](std::mutex* a, std::mutex* b) {
                  const std::lock_guard outer(*a);
                  const std::lock_guard inner(*b);
                };
                std::thread(both, &first, &second).detach();
                std::thread(both, &second, &first).detach();
              }),
              Found("deadlock"));
}

TEST_F(SchedulesTest, AThreadMustNotOutliveTheLocalsThatItUses) {
  const auto body = [] {
    int value = 0;
    std::thread([&value] { value = 1; }).detach();
    std::this_thread::yield();
  };
  for (const char* strategy : {"random", "pct", "exhaustive"})
    EXPECT_THAT(Ran(body, {.strategy = strategy}),
                Found("a variable of thread 0"));
}

TEST_F(SchedulesTest, OnlyALockThatWillNeverBeFreeIsADeadlock) {
  static std::recursive_mutex leader;
  static std::atomic<int> never = 0;
  const auto lead = [] {
    const std::lock_guard lock(leader);
    never.wait(0);
  };
  EXPECT_THAT(Ran([&] {
                for (int i = 0; i < 3; ++i) std::thread(lead).detach();
              }),
              BodyPassed());
  EXPECT_THAT(
      Ran(
          [&] {
            std::thread([] { leader.lock(); }).join();
            std::thread(lead).detach();
            std::thread([] {
              while (true) std::this_thread::sleep_for(1s);
            }).detach();
          },
          {.shrink = false}),
      AllOf(Found("deadlock: thread 2"), Not(HasSubstr("never starting"))));
}

TEST_F(SchedulesTest, AJoinWritesItsThreadObject) {
  EXPECT_THAT(Ran([] {
                std::thread worker([] {});
                const std::jthread asker([&worker] {
                  if (worker.joinable()) std::this_thread::yield();
                });
                worker.join();
              }),
              Found("data race"));
}

TEST_F(SchedulesTest, AThreadFromBeforeTheRunGivesNoDeadlock) {
  enum class Stage : std::uint8_t { kStarting, kIdle, kAsked, kAnswered };
  Stage stage = Stage::kStarting;
  std::mutex mutex;
  std::condition_variable changed;
  const auto pass = [&](std::optional<Stage> to, std::optional<Stage> until) {
    std::unique_lock lock(mutex);
    stage = to.value_or(stage);
    changed.notify_all();
    changed.wait(lock, [&] { return stage == until.value_or(stage); });
  };
  const std::jthread old([&] {
    pass(Stage::kIdle, Stage::kAsked);
    pass(Stage::kAnswered, {});
  });
  pass({}, Stage::kIdle);  // It must not hold the lock when workers are forked.
  const auto ask = [&] {
    std::jthread([&] { pass(Stage::kAsked, Stage::kAnswered); });
  };
  EXPECT_THAT(Ran(ask), AllOf(HasSubstr(": undecided"),
                              HasSubstr("started before the run")));
  ask();
}

TEST_F(SchedulesTest, OnlyAShortLimitRunsOutWhileOthersCanGoOn) {
  const auto body = [](std::chrono::milliseconds limit, bool is_kept) {
    return [=] {
      std::promise<void> promise;
      const std::jthread other([&] {
        if (is_kept) promise.set_value();
      });
      assert(promise.get_future().wait_for(limit) == std::future_status::ready);
    };
  };
  ExpectPassUnderEach(body(1s, true));
  EXPECT_THAT(Ran(body(10ms, true)), Found("time out on"));
  EXPECT_THAT(Ran(body(1s, false)), Found("time out on"));
}

TEST_F(SchedulesTest, TimeGoesSlowlyUnlessItIsPolled) {
  EXPECT_THAT(Ran(
                  [] {
                    using Clock = std::chrono::steady_clock;
                    const Clock::time_point start = Clock::now();
                    const std::jthread other([] {});
                    for (int i = 0; i < 1000; ++i)
                      assert(Clock::now() - start < 1s);
                    while (Clock::now() - start < 1h) {
                    }
                  },
                  {.schedules = 10}),
              BodyPassed());
}

TEST_F(SchedulesTest, TheEndOfALongBodyIsSampledToo) {
  EXPECT_THAT(Ran(
                  [] {
                    std::atomic<int> count = 0;
                    std::atomic<int> ready = 0;
                    std::jthread([&count] {
                      while (++count < 8000) {
                      }
                    });
                    const std::jthread writer([&] {
                      count.store(0, relaxed);
                      ready.store(1, relaxed);
                    });
                    while (ready.load(relaxed) == 0) {
                    }
                    assert(count.load(relaxed) == 0);
                  },
                  {.shrink = false}),
              Found("STALE"));
}

TEST_F(SchedulesTest, FuturesCarryValuesAndExceptions) {
  ExpectPassUnderEach([] {
    int written = 0;
    std::promise<int> promise;
    const std::shared_future<int> shared = promise.get_future().share();
    std::future<int> doubled =
        std::async(std::launch::async, [shared] { return 2 * shared.get(); });
    std::packaged_task<void()> task([&] {
      written = 1;
      promise.set_value(4);
    });
    const std::jthread runner(std::move(task));
    while (shared.wait_for(1ms) != std::future_status::ready) {
    }
    assert(written == 1 && doubled.get() == 8);
  });
  ExpectPassUnderEach([] {
    std::packaged_task<void()> task([] { throw std::range_error("far"); });
    std::future<void> future = task.get_future();
    const std::jthread runner(std::move(task));
    try {
      future.get();
      assert(false);
    } catch (const std::range_error& error) {
      assert(std::string(error.what()) == "far");
    }
  });
  ExpectPassUnderEach([] {
    std::promise<int> promise;
    std::future<int> future = promise.get_future();
    const std::jthread other([&] { promise.set_value_at_thread_exit(3); });
    assert(future.get() == 3);
  });
  ExpectPassUnderEach([] {
    std::mutex mutex;
    std::condition_variable ended;
    bool done = false;
    const std::jthread other([&] {
      std::unique_lock lock(mutex);
      done = true;
      std::notify_all_at_thread_exit(ended, std::move(lock));
    });
    std::unique_lock lock(mutex);
    ended.wait(lock, [&done] { return done; });
  });
  EXPECT_THAT(Ran([] {
                std::promise<void> promise;
                std::thread other([&] { promise.get_future().wait(); });
                other.join();
                promise.set_value();
              }),
              Found("deadlock: thread 0 waits for ever on thread 1"));
}

TEST_F(SchedulesTest, StopTokensEndAWait) {
  ExpectPassUnderEach([] {
    std::mutex mutex;
    std::condition_variable_any idle;
    const std::jthread sleeper([&](const std::stop_token& stop) {
      std::unique_lock lock(mutex);
      idle.wait(lock, stop, [] { return false; });
    });
    const std::jthread poller([](const std::stop_token& stop) {
      while (!stop.stop_requested()) std::this_thread::sleep_for(1ms);
    });
  });
}

TEST_F(SchedulesTest, LatchesBarriersAndSemaphoresOrderPlainMemory) {
  ExpectPassUnderEach([] {
    std::array<int, 2> cells{};
    int phases = 0;
    std::latch done(2);
    std::barrier meeting(2, [&phases]() noexcept { ++phases; });
    const auto part = [&](int me) {
      cells[me] = 1;
      meeting.arrive_and_wait();
      assert(cells[1 - me] == 1 && phases == 1);
      meeting.arrive_and_wait();
      done.count_down();
    };
    const std::jthread one(part, 0);
    const std::jthread other(part, 1);
    done.wait();
    assert(phases == 2);
  });
  ExpectPassUnderEach([] {
    int value = 0;
    std::binary_semaphore ready(0);
    const std::jthread writer([&] {
      value = 1;
      ready.release();
    });
    ready.acquire();
    assert(value == 1);
  });
}

// A faulty one stops without finishing its jobs.
class JobPool {
 public:
  explicit JobPool(int threads, bool drains = true) : drains_(drains) {
    for (int i = 0; i < threads; ++i)
      workers_.emplace_back([this] { Serve(); });
  }
  JobPool(const JobPool&) = delete;
  JobPool& operator=(const JobPool&) = delete;
  ~JobPool() {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    posted_.notify_all();
  }

  void Post(std::function<void()> job) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    posted_.notify_one();
  }

 private:
  void Serve() {
    std::unique_lock lock(mutex_);
    while (true) {
      posted_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
      if (drains_ ? jobs_.empty() : stopping_) return;
      const std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      lock.unlock();
      job();
      lock.lock();
    }
  }

  const bool drains_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;
};

TEST_F(SchedulesTest, APoolMustNotLoseAJobAtShutdown) {
  const auto body = [](bool drains) {
    return [drains] {
      std::atomic<int> done = 0;
      JobPool(2, drains).Post([&done] { ++done; });
      EXPECT_EQ(done, 1);
    };
  };
  ExpectPassUnderEach(body(true));
  for (const char* strategy : {"random", "pct", "exhaustive"})
    EXPECT_THAT(Ran(body(false), {.strategy = strategy}), Found("Which is: 0"));
}

// NOLINTBEGIN(readability-identifier-naming,readability-convert-member-functions-to-static)
struct Detached {
  struct promise_type {
    Detached get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::abort(); }
  };
};

struct Hop : std::suspend_always {
  void await_suspend(std::coroutine_handle<> self) const { pool->Post(self); }
  JobPool* pool;
};
// NOLINTEND(readability-identifier-naming,readability-convert-member-functions-to-static)

Detached AddOnThePool(JobPool* pool, int* total) {
  for (int i = 0; i < 2; ++i) {
    co_await Hop{{}, pool};
    ++*total;
  }
}

TEST_F(SchedulesTest, CoroutinesResumeOnAPool) {
  const auto body = [](int coroutines) {
    return [coroutines] {
      int total = 0;
      {
        JobPool pool(2);
        for (int i = 0; i < coroutines; ++i) AddOnThePool(&pool, &total);
      }
      assert(total == 2 * coroutines);
    };
  };
  ExpectPassUnderEach(body(1));
  EXPECT_THAT(Ran(body(2)), Found("data race"));
}

struct Actor {
  explicit Actor(int threads = 1) : pool(threads) {}
  int Take() {
    const auto task =
        std::make_shared<std::packaged_task<int()>>([this] { return next++; });
    std::future<int> future = task->get_future();
    pool.Post([task] { (*task)(); });
    return future.get();
  }

  int next = 0;
  JobPool pool;
};

TEST_F(SchedulesTest, AnObjectMayHaveThreadsOfItsOwn) {
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    EXPECT_THAT(Explored(Counting<Actor>(&Actor::Take), {.strategy = strategy}),
                Passed());
  }
  struct TwoWorkers : Actor {
    TwoWorkers() : Actor(2) {}
  };
  EXPECT_THAT(Explored(Counting<TwoWorkers>(&Actor::Take)), Found("data race"));
  EXPECT_THAT(
      Explored(Counting<std::atomic<int>>([](std::atomic<int>& next) {
        return std::async(std::launch::async, [&] { return next++; }).get();
      })),
      Passed());
}

TEST_F(SchedulesTest, ADestructorThatCannotJoinIsADeadlock) {
  struct Sleepy {
    std::atomic<int> next = 0;
    std::jthread worker{[this] { next.wait(0); }};
  };
  EXPECT_THAT(Explored(Counting<Sleepy>([](Sleepy& s) { return s.next++; })),
              Found("deadlock: thread 0 waits for ever on thread"));
}

// Each history of calls that start threads, with and without the reductions.
TEST_F(SchedulesTest, TheReductionsLoseNoHistory) {
  struct Cells {
    std::atomic<int> word = 0;
    std::jthread background{[this] { word.store(4, relaxed); }};
  };
  Subject<Cells> subject(ModelOf([] {
    struct Anything {
      Outcomes<Anything> Step(const Invocation& /*call*/) const {
        Outcomes<Anything> all;
        for (int i = 0; i < 100; ++i) all.push_back({i, *this});
        return all;
      }
      bool operator==(const Anything&) const = default;
    };
    return Anything();
  }()));
  subject.Op("look", [](Cells& c) {
    pthread_t other;
    pthread_create(
        &other, nullptr,
        [](void* word) -> void* {
          static_cast<std::atomic<int>*>(word)->store(1, relaxed);
          return nullptr;
        },
        &c.word);
    const int first = c.word.load(relaxed);
    const bool ended = pthread_tryjoin_np(other, nullptr) == 0;
    if (!ended) pthread_join(other, nullptr);
    return 20 * first + 2 * c.word.load(relaxed) + (ended ? 1 : 0);
  });
  const auto results = [&](bool reduce) {
    std::set<std::string> seen;
    const ExploreReport report = Must(Explore(
        Must(subject.AsTarget()), {.strategy = "exhaustive",
                                   .threads = 1,
                                   .operations = 1,
                                   .schedules = 3'000'000,
                                   .reduce = reduce,
                                   .on_history = [&](const History& h) {
                                     if (!h.empty())
                                       seen.insert(h[0].result.ToJson());
                                   }}));
    EXPECT_TRUE(report.complete) << ::testing::PrintToString(report.bounds);
    return seen;
  };
  // The first load may see 0, 1 or 4, and the second 1 or 4, in any pairing.
  EXPECT_THAT(results(true), ::testing::SizeIs(12));
  EXPECT_EQ(results(false), results(true));
}

}  // namespace
}  // namespace plumbline::internal
