// Correct code must pass, whichever library's functions order it; and they must
// order no more than their standard says.

#include <linux/futex.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include <atomic>
#include <barrier>
#include <condition_variable>
#include <latch>
#include <memory>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "plumbline/stress/runtime/testing/fixture.h"

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
void __tsan_acquire(void* object);
void __tsan_release(void* object);
void __tsan_mutex_pre_lock(void* mutex, unsigned flags);
void __tsan_mutex_post_lock(void* mutex, unsigned flags, int depth);
int __tsan_mutex_pre_unlock(void* mutex, unsigned flags);
void __tsan_mutex_post_unlock(void* mutex, unsigned flags);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace plumbline::internal {
namespace {

using SynchronisingTest = UnmodifiedTest;

struct ManyLocks {
  ManyLocks() {
    pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE);
    sem_init(&semaphore, 0, 1);
    mtx_init(&c11, mtx_plain);
    cnd_init(&c11_changed);
    pthread_barrier_init(&barrier, nullptr, 2);
  }

  pthread_spinlock_t spin{};
  sem_t semaphore{};
  mtx_t c11{};
  cnd_t c11_changed{};
  pthread_barrier_t barrier{};
  absl::Mutex abseil;
  absl::CondVar abseil_changed;
  std::array<std::mutex, 2> mutexes;
  std::atomic<bool> flag = false;
  bool ready = false;
  int count = 0;
  int other = 0;
};

void SpinRelaxed(ManyLocks& l) {
  while (l.flag.exchange(true, std::memory_order_relaxed))
    std::this_thread::yield();
}
void ClearRelaxed(ManyLocks& l) {
  l.flag.store(false, std::memory_order_relaxed);
}

TEST_F(SynchronisingTest, EachKindOfLockGuardsWhatIsInsideAndNoMore) {
  using Half = void (*)(ManyLocks&);
  const std::vector<std::pair<Half, Half>> kinds = {
      {[](ManyLocks& l) { pthread_spin_lock(&l.spin); },
       [](ManyLocks& l) { pthread_spin_unlock(&l.spin); }},
      {[](ManyLocks& l) { sem_wait(&l.semaphore); },
       [](ManyLocks& l) { sem_post(&l.semaphore); }},
      {[](ManyLocks& l) { mtx_lock(&l.c11); },
       [](ManyLocks& l) { mtx_unlock(&l.c11); }},
      {[](ManyLocks& l) { l.abseil.Lock(); },
       [](ManyLocks& l) { l.abseil.Unlock(); }},
      {[](ManyLocks& l) { SpinRelaxed(l), __tsan_acquire(&l); },
       [](ManyLocks& l) { __tsan_release(&l), ClearRelaxed(l); }},
      {[](ManyLocks& l) {
         __tsan_mutex_pre_lock(&l, 0), SpinRelaxed(l),
             __tsan_mutex_post_lock(&l, 0, 0);
       },
       [](ManyLocks& l) {
         __tsan_mutex_pre_unlock(&l, 0), ClearRelaxed(l),
             __tsan_mutex_post_unlock(&l, 0);
       }}};
  for (const auto& kind : kinds) {
    SCOPED_TRACE(&kind - kinds.data());
    const auto counter = [kind](bool strays) {
      return Counting<ManyLocks>([=](ManyLocks& locks) {
        kind.first(locks);
        const int taken = locks.count++;
        kind.second(locks);
        if (strays) ++locks.other;
        return taken;
      });
    };
    EXPECT_THAT(Explored(counter(false)), Passed());
    EXPECT_THAT(Explored(counter(true), {.shrink = false}), Found("data race"));
  }
}

TEST_F(SynchronisingTest, EachKindOfWaitEndsWhenItIsNotified) {
  const auto c11 = [](bool notifies) {
    return Pair<ManyLocks>(
        [](ManyLocks& l) {
          mtx_lock(&l.c11);
          while (!l.ready) cnd_wait(&l.c11_changed, &l.c11);
          mtx_unlock(&l.c11);
        },
        [=](ManyLocks& l) {
          mtx_lock(&l.c11);
          l.ready = true;
          if (notifies) cnd_signal(&l.c11_changed);
          mtx_unlock(&l.c11);
        });
  };
  EXPECT_THAT(Explored(c11(true), Everything()), Proved());
  EXPECT_THAT(Explored(c11(false), Everything()), Found("deadlock"));

  const auto await = [](ManyLocks& l) {
    const absl::MutexLock lock(&l.abseil, absl::Condition(&l.ready));
  };
  const auto wait = [](ManyLocks& l) {
    const absl::MutexLock lock(&l.abseil);
    while (!l.ready) l.abseil_changed.Wait(&l.abseil);
  };
  const auto set = [](ManyLocks& l) {
    const absl::MutexLock lock(&l.abseil);
    l.ready = true;
    l.abseil_changed.SignalAll();
  };
  EXPECT_THAT(Explored(Each<ManyLocks>({await, await, wait, set})), Passed());
  EXPECT_THAT(Explored(Pair<ManyLocks>(await, await)), Found("deadlock"));
}

TEST_F(SynchronisingTest, ABarrierOrdersItsRoundsAndNothingWithinOne) {
  const auto meet = [](ManyLocks& l) { pthread_barrier_wait(&l.barrier); };
  EXPECT_THAT(Explored(Pair<ManyLocks>(
                           [=](ManyLocks& l) {
                             ++l.count, meet(l), meet(l), ++l.count;
                           },
                           [=](ManyLocks& l) { meet(l), ++l.count, meet(l); }),
                       Everything()),
              Proved());
  const auto between = [=](ManyLocks& l) { meet(l), ++l.count, meet(l); };
  EXPECT_THAT(Explored(Pair<ManyLocks>(between, between), Everything()),
              Found("data race"));
}

TEST_F(SynchronisingTest, TheStandardsLatchAndBarrierOrderToo) {
  struct Meeting {
    std::latch latch{1};
    std::barrier<> barrier{2};
    int count = 0;
  };
  EXPECT_THAT(Explored(Pair<Meeting>(
                  [](Meeting& m) {
                    ++m.count, m.latch.count_down(),
                        m.barrier.arrive_and_wait(), ++m.count;
                  },
                  [](Meeting& m) {
                    m.latch.wait(), ++m.count, m.barrier.arrive_and_wait();
                  })),
              Passed());
}

TEST_F(SynchronisingTest, WhatEndsUnderAnyRealSchedulerIsNoLivelock) {
  const auto both = [](int first) {
    return [first](ManyLocks& l) {
      const std::scoped_lock lock(l.mutexes[first], l.mutexes[1 - first]);
      ++l.count;
    };
  };
  const auto poll = [](ManyLocks& l) {
    for (bool ready = false; !ready;) {
      const std::lock_guard lock(l.mutexes[0]);
      ready = l.ready;
    }
  };
  const auto set = [](ManyLocks& l) {
    const std::lock_guard lock(l.mutexes[0]);
    l.ready = true;
  };
  for (const char* strategy : {"random", "pct", "exhaustive"}) {
    const TestOptions options = {.strategy = strategy, .schedules = 1000};
    EXPECT_THAT(Explored(Each<ManyLocks>({both(0), both(1), both(0)}), options),
                Passed());
    EXPECT_THAT(Explored(Each<ManyLocks>({poll, poll, set}), options),
                Passed());
  }
  EXPECT_THAT(Explored(Pair<ManyLocks>(poll, poll), {.shrink = false}),
              Found("livelock"));
}

TEST_F(SynchronisingTest, ALongSpinThatGivesUpIsNoHang) {
  EXPECT_THAT(Checked([] {
                std::atomic<bool> never = false;
                for (int turn = 0; turn < 50'000 && !never;) ++turn;
                return true;
              }),
              Passed());
}

TEST_F(SynchronisingTest, SharedPointersAreSharedInEveryStandardWay) {
  struct Pointers {
    std::shared_ptr<int> plain = std::make_shared<int>(1);
    std::weak_ptr<int> weak = plain;
    std::atomic<std::shared_ptr<int>> atomic = std::make_shared<int>(1);
    int seen = 0;
  };
  EXPECT_THAT(Explored(Pair<Pointers>([](Pointers& p) { p.weak.reset(); },
                                      [](Pointers& p) { p.plain.reset(); }),
                       Everything()),
              Proved());
  EXPECT_THAT(
      Explored(Pair<Pointers>(
                   [](Pointers& p) { p.seen = *std::atomic_load(&p.plain); },
                   [](Pointers& p) {
                     std::atomic_store(&p.plain, std::make_shared<int>(2));
                   }),
               Everything()),
      Proved());
  const auto read = [](Pointers& p) { p.seen = *p.atomic.load(); };
  EXPECT_THAT(
      Explored(Pair<Pointers>(
          read, [](Pointers& p) { p.atomic = std::make_shared<int>(2); })),
      Passed());
  EXPECT_THAT(
      Explored(Pair<Pointers>(read, [](Pointers& p) { ++*p.atomic.load(); })),
      Found("data race"));
}

TEST_F(SynchronisingTest, APassiveOnceAcquiresAndDoesNotRelease) {
  struct Lazy {
    void Prepare() {
      std::call_once(once, [this] { made = 1; });
    }

    std::once_flag once;
    int made = 0;
    int item = 0;
    std::atomic<int> flag = 0;
  };
  const auto use = [](Lazy& l) {
    l.Prepare(), l.flag.store(l.made, std::memory_order_relaxed);
  };
  EXPECT_THAT(Explored(Pair<Lazy>(use, use), Everything()), Proved());
  const auto often = [](Lazy& l) {
    for (int i = 0; i < 10; ++i) l.Prepare();
  };
  EXPECT_THAT(Explored(Pair<Lazy>(often, often), Everything()), Proved());
  EXPECT_THAT(
      Explored(Pair<Lazy>([=](Lazy& l) { l.Prepare(), l.item = 1, use(l); },
                          [](Lazy& l) {
                            if (l.flag.load(std::memory_order_relaxed) != 0)
                              l.Prepare(), ++l.item;
                          }),
               Everything()),
      Found("data race"));
}

TEST_F(SynchronisingTest,
       AConditionMustOutliveItsNotificationButNotItsWaiters) {
  struct Ticket : Guarded<std::mutex> {
    std::unique_ptr<std::condition_variable> changed =
        std::make_unique<std::condition_variable>();
  };
  const auto wait = [](Ticket& t) {
    std::unique_lock lock(t.mutex);
    while (t.count == 0) t.changed->wait(lock);
  };
  EXPECT_THAT(Explored(Pair<Ticket>(wait,
                                    [](Ticket& t) {
                                      const std::lock_guard lock(t.mutex);
                                      t.count = 1, t.changed->notify_all(),
                                      t.changed.reset();
                                    }),
                       Everything()),
              Proved());
  EXPECT_THAT(
      Explored(Pair<Ticket>([=](Ticket& t) { wait(t), t.changed.reset(); },
                            [](Ticket& t) {
                              std::unique_lock lock(t.mutex);
                              std::condition_variable& changed = *t.changed;
                              t.count = 1, lock.unlock(), changed.notify_all();
                            }),
               Everything()),
      HasSubstr("violation"));
}

TEST_F(SynchronisingTest, AFutexWakesOnlyThoseWithOneOfItsBits) {
  const auto waking = [](int bits) {
    return Pair<std::atomic<int>>(
        [](std::atomic<int>& word) {
          while (word == 0)
            syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE, 0, nullptr,
                    nullptr, 2);
        },
        [bits](std::atomic<int>& word) {
          word = 7;
          syscall(SYS_futex, &word, FUTEX_WAKE_BITSET_PRIVATE, 1, nullptr,
                  nullptr, bits);
        });
  };
  EXPECT_THAT(Explored(waking(6), Everything()), Proved());
  EXPECT_THAT(Explored(waking(5), Everything()),
              AllOf(Found("deadlock"), HasSubstr("atomic := 7")));
}

TEST_F(SynchronisingTest, ErrorsAndSizesAreThoseOfTheCLibrary) {
  const std::vector<bool (*)()> checks = {
      [] {
        pthread_mutex_t m = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
        return pthread_mutex_unlock(&m) == EPERM &&
               pthread_mutex_lock(&m) == 0 &&
               pthread_mutex_lock(&m) == EDEADLK &&
               pthread_mutex_trylock(&m) == EBUSY &&
               pthread_mutex_destroy(&m) == EBUSY &&
               pthread_mutex_unlock(&m) == 0;
      },
      [] {
        pthread_rwlock_t l = PTHREAD_RWLOCK_INITIALIZER;
        return pthread_rwlock_wrlock(&l) == 0 &&
               pthread_rwlock_rdlock(&l) == EDEADLK &&
               pthread_rwlock_unlock(&l) == 0;
      },
      [] {
        sem_t s;
        int count = 0;
        const timespec past = {1, 0};
        return sem_init(&s, 0, 0) == 0 && sem_trywait(&s) == -1 &&
               errno == EAGAIN && sem_timedwait(&s, &past) == -1 &&
               errno == ETIMEDOUT && sem_post(&s) == 0 &&
               sem_getvalue(&s, &count) == 0 && count == 1;
      },
      [] {
        const auto block = std::make_unique<std::array<char, 100>>();
        return malloc_usable_size(block.get()) >= 100 &&
               malloc_usable_size(block.get()) < 200;
      },
      [] { return close(-1) == -1 && errno == EBADF; }};
  for (const auto& check : checks) {
    EXPECT_TRUE(check()) << &check - checks.data();
    EXPECT_THAT(Checked(check), Passed()) << &check - checks.data();
  }
  EXPECT_THAT(
      Checked([] { return fork() >= 0; }),
      AllOf(HasSubstr("error"),
            HasSubstr("fork cannot be explored (synchronising_test.cc:")));
  EXPECT_THAT(Checked([] { return std::recursive_mutex().unlock(), true; }),
              Found("does not hold"));
}

TEST_F(SynchronisingTest, AKeysDestructorRunsAsItsThreadExits) {
  pthread_key_t key = 0;
  pthread_key_create(
      &key, [](void* exits) { ++*static_cast<std::atomic<int>*>(exits); });
  const auto enrol = [key](std::atomic<int>& exits) {
    if (pthread_getspecific(key) == nullptr) pthread_setspecific(key, &exits);
  };
  auto subject = Each<std::atomic<int>>(
      {[](std::atomic<int>& exits) { exits.load(); }, enrol, enrol});
  subject.Invariant("both have left",
                    [](std::atomic<int>& exits) { return exits == 2; });
  EXPECT_THAT(Explored(subject), Passed());
  pthread_key_delete(key);
}

TEST_F(SynchronisingTest,
       TimeIsSharedGoesOnFromTheRealTimeAndLetsDeadlinesPass) {
  using Steady = std::chrono::steady_clock;
  const auto steady = Steady::now();
  const auto system = std::chrono::system_clock::now();
  EXPECT_THAT(Checked([=] {
                return Steady::now() > steady &&
                       std::chrono::system_clock::now() > system;
              }),
              Passed());
  EXPECT_THAT(Checked([] {
                for (const auto end = Steady::now() + 24h; Steady::now() < end;)
                  std::this_thread::yield();
                return true;
              }),
              Passed());
  const auto stamp = [](std::atomic<Steady::time_point>& latest) {
    if (const auto now = Steady::now(); latest.exchange(now) > now)
      std::abort();
  };
  EXPECT_THAT(Explored(Pair<std::atomic<Steady::time_point>>(stamp, stamp),
                       Everything()),
              Found("read the clock"));
}

}  // namespace

}  // namespace plumbline::internal
