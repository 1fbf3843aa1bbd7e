// Correct types of the kind that most teams have. Each must pass on real
// threads and under every strategy.

#include <atomic>
#include <condition_variable>
#include <future>
#include <map>
#include <memory>
#include <mutex>

#include "plumbline/stress/runtime/testing/fixture.h"

namespace plumbline::internal {
namespace {

class EverydayTypesTest : public UnmodifiedTest {
 protected:
  template <typename S>
  void ExpectPassEverywhere(const S& subject) {
    const TestReport real = subject.Run({.operations = 2000, .seed = 1});
    EXPECT_TRUE(real.passed()) << real.text;
    for (const char* strategy : {"random", "pct", "exhaustive"}) {
      EXPECT_THAT(Explored(subject, {.strategy = strategy, .schedules = 1000}),
                  Passed());
    }
  }
};

class Semaphore {
 public:
  void Acquire() {
    std::unique_lock lock(mutex_);
    released_.wait(lock, [this] { return permits_ > 0; });
    --permits_;
  }
  bool AcquireFor(std::chrono::microseconds limit) {
    std::unique_lock lock(mutex_);
    if (!released_.wait_for(lock, limit, [this] { return permits_ > 0; }))
      return false;
    --permits_;
    return true;
  }
  void Release() {
    const std::lock_guard lock(mutex_);
    ++permits_;
    released_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable released_;
  int permits_ = 1;
};

TEST_F(EverydayTypesTest, ASemaphore) {
  Subject<Semaphore> semaphore("semaphore");
  semaphore.Initial(1);
  semaphore.Op("acquire", [](Semaphore& s) { s.Acquire(); }).Blocks();
  semaphore.Op("try_acquire_for",
               [](Semaphore& s) { return s.AcquireFor(10us); });
  semaphore.Op("release", [](Semaphore& s) { s.Release(); });
  ExpectPassEverywhere(semaphore);
}

// Each key is loaded once, and gets the number of keys that came before it.
class AsyncCache {
 public:
  int Get(int key) { return Entry(key).get(); }

 private:
  std::shared_future<int> Entry(int key) {
    const std::lock_guard lock(mutex_);
    const auto [entry, added] = entries_.try_emplace(key);
    if (added) {
      entry->second = std::async(std::launch::async, [size = entries_.size()] {
        return static_cast<int>(size) - 1;
      });
    }
    return entry->second;
  }

  std::mutex mutex_;
  std::map<int, std::shared_future<int>> entries_;
};

TEST_F(EverydayTypesTest, ACacheThatAsyncFills) {
  Subject<AsyncCache, std::map<int, int>> cache;
  cache.Op(
      "get", [](AsyncCache& c, int key) { return c.Get(key); },
      [](std::map<int, int>& m, int key) {
        return m.emplace(key, static_cast<int>(m.size())).first->second;
      },
      Between(0, 2));
  ExpectPassEverywhere(cache);
}

struct Snapshot {
  int Add() {
    std::shared_ptr<const int> old = current.load();
    while (
        !current.compare_exchange_weak(old, std::make_shared<int>(*old + 1))) {
    }
    return *old;
  }

  std::atomic<std::shared_ptr<const int>> current{std::make_shared<int>(0)};
};

TEST_F(EverydayTypesTest, ASnapshotInAnAtomicSharedPointer) {
  Subject<Snapshot, int> snapshot;
  snapshot.Op(
      "add", [](Snapshot& s) { return s.Add(); }, [](int& n) { return n++; });
  snapshot.Op(
      "read", [](Snapshot& s) { return *s.current.load(); },
      [](int& n) { return n; });
  ExpectPassEverywhere(snapshot);
}

}  // namespace
}  // namespace plumbline::internal
