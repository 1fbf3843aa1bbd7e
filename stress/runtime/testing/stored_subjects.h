// The faulty subjects whose schedules are in version-1/, as the release 9f772fd
// stored them. Between them they have every kind of step that it took, and
// steps that it did not. Changing one makes its file misfit.

#ifndef PLUMBLINE_STRESS_RUNTIME_TESTING_STORED_SUBJECTS_H_
#define PLUMBLINE_STRESS_RUNTIME_TESTING_STORED_SUBJECTS_H_

#include <semaphore.h>

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <thread>

#include "plumbline/stress/subject.h"

namespace stored {

struct Shared {
  Shared() { sem_init(&semaphore, 0, 9); }

  // Loses updates.
  int Take() {
    const int seen = count;
    count = seen + 1;
    return seen;
  }

  std::atomic<int> count = 0;
  std::array<std::atomic<int>, 7> buckets{};
  std::array<std::mutex, 2> mutexes;
  std::shared_mutex shared_mutex;
  std::condition_variable changed;
  std::once_flag once;
  sem_t semaphore{};
  std::shared_ptr<int> pointer = std::make_shared<int>();
  std::atomic<std::atomic<int>*> link = &count;
  int plain = 0;
};

using Counter = plumbline::Subject<Shared, int>;

inline Counter CounterWith(int (*take)(Shared&)) {
  Counter counter;
  counter.Op(
      "take", [take](Shared& shared) { return take(shared); },
      [](int& count) { return count++; });
  return counter;
}

inline int TakeAmongLocals(Shared& shared) {
  struct Local {
    ~Local() { ++*ended; }
    std::atomic<int>* ended;
  };
  static const auto kMade = std::make_unique<int>();
  thread_local const Local local = {shared.buckets.data()};
  std::call_once(shared.once, [&] { ++shared.buckets[1]; });
  const std::shared_lock lock(shared.shared_mutex);
  return shared.Take() + *kMade;
}

inline int TakeAmongNewSteps(Shared& shared) {
  sem_wait(&shared.semaphore);
  const auto start = std::chrono::steady_clock::now();
  const std::shared_ptr<int> copy = std::atomic_load(&shared.pointer);
  std::this_thread::sleep_for(std::chrono::microseconds(3));
  shared.buckets[0] =
      static_cast<int>((std::chrono::steady_clock::now() - start).count());
  sem_post(&shared.semaphore);
  return shared.Take();
}

inline int TakeByAddress(Shared& shared) {
  for (int i = 0; i < 3; ++i) {
    const auto block = std::make_unique<std::array<char, 40>>();
    shared.buckets[0] =
        static_cast<int>(reinterpret_cast<std::uintptr_t>(block.get()) % 4093);
  }
  return shared.Take();
}

inline int TakeInTurnByCondition(Shared& shared) {
  std::unique_lock lock(shared.mutexes[0]);
  shared.changed.wait_for(lock, std::chrono::seconds(1));
  if (++shared.plain < 3) shared.changed.wait(lock);
  shared.changed.notify_one();
  return shared.count++;
}

inline int TakeAndSleepOnAFutex(Shared& shared) {
  const int taken = shared.count++;
  shared.count.notify_all();
  if (taken == 1) shared.count.wait(2);
  return taken;
}

// Calls `visit(name, subject, options, words of its report)`.
template <typename Visit>
void ForEachSubject(const Visit& visit) {
  const plumbline::TestOptions found = {
      .round_operations = 2, .seed = 1, .shrink = false, .strategy = "random"};
  const plumbline::TestOptions shrunk = {.seed = 1, .strategy = "pct"};
  visit("lost-update", CounterWith([](Shared& s) { return s.Take(); }), shrunk,
        "take() -> 0");
  Counter staged = CounterWith(TakeAmongLocals);
  staged.PerThread([] { return std::string(40, 'x'); });
  staged.PerThread(
      [](Shared& s, plumbline::Caller&) { return ++s.buckets[2]; });
  staged.Before([](plumbline::Caller& me) { me.Call("take"); });
  staged.After([](plumbline::Caller& me) { me.Call("take"); });
  visit("staged", staged, found, "join at gate");
  visit("locals", CounterWith(TakeAmongLocals), found, "initialisation");
  visit("new-steps", CounterWith(TakeAmongNewSteps), found, "yield the core");
  visit("addresses", CounterWith(TakeByAddress), found, "take()");
  plumbline::TestOptions once_each = found;
  once_each.threads = 4;
  once_each.round_operations = 1;
  visit("condition",
        CounterWith([](Shared& s) { return TakeInTurnByCondition(s) / 3; }),
        once_each, "notify shared.changed");
  once_each.threads = 2;
  visit("futex", CounterWith(TakeAndSleepOnAFutex), once_each,
        "waits for ever on futex");
  visit("deadlock", CounterWith([](Shared& s) {
          const int taken = s.count++;
          const std::lock_guard first(s.mutexes[taken % 2]);
          const std::lock_guard second(s.mutexes[1 - taken % 2]);
          return taken;
        }),
        shrunk, "deadlock");
  visit("race", CounterWith([](Shared& s) { return ++s.plain, s.count++; }),
        shrunk, "data race");
  visit("crash", CounterWith([](Shared& s) {
          return s.link.exchange(nullptr)->fetch_add(1);
        }),
        shrunk, "crash");
}

}  // namespace stored

#endif  // PLUMBLINE_STRESS_RUNTIME_TESTING_STORED_SUBJECTS_H_
