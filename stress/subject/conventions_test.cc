#include <climits>
#include <deque>
#include <map>
#include <thread>

#include "plumbline/core/registers.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/explore/exploration.h"
#include "plumbline/stress/explore/workers.h"
#include "plumbline/stress/gtest.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

// The content of any of these objects, behind a lock that can be explored.
class Guarded {
 public:
  struct Content {
    int count = 0;
    std::deque<int> items;
    std::map<int, int> mapped;
  };

  template <typename Body>
  auto With(const Body& body) {
    Await([this] { return !busy_.Read() && !busy_.TestAndSet(); });
    auto result = body(content_);
    busy_.Write(false);
    return result;
  }

  // Adds `change` to the count if that lies in [low, high].
  bool AddIfWithin(int change, int low = INT_MIN, int high = INT_MAX) {
    return With([=](Content& content) {
      const bool within = content.count >= low && content.count <= high;
      if (within) content.count += change;
      return within;
    });
  }
  void AddOnceWithin(int change, int low, int high = INT_MAX) {
    Await([=, this] { return AddIfWithin(change, low, high); });
  }

  bool Push(int item, bool at_front = false, std::size_t capacity = SIZE_MAX) {
    return With([=](Content& content) {
      std::deque<int>& items = content.items;
      if (items.size() == capacity) return false;
      items.insert(at_front ? items.begin() : items.end(), item);
      return true;
    });
  }

  // Passes over up to `passed` items.
  std::optional<int> Pop(std::ptrdiff_t passed) {
    return With([=](Content& content) -> std::optional<int> {
      std::deque<int>& items = content.items;
      if (items.empty()) return std::nullopt;
      const auto place =
          items.begin() + std::min(passed, std::ssize(items) - 1);
      const int item = *place;
      items.erase(place);
      return item;
    });
  }

 private:
  template <typename Done>
  static void Await(const Done& done) {
    while (!done()) std::this_thread::yield();
  }

  TestAndSetBit<> busy_;
  Content content_;
};

constexpr int kAllItems = INT_MAX;

class ConventionsTest : public ::testing::Test {
 protected:
  TestReport Run(const Subject<Guarded>& subject, const char* strategy,
                 Consistency consistency = Consistency::kLinearizable) const {
    return subject.Run({.operations = 300,
                        .seed = 1,
                        .out = out_.path(),
                        .shrink = false,
                        .strategy = strategy,
                        .schedules = 200,
                        .consistency = consistency});
  }

  void ExpectToPass(const Subject<Guarded>& subject) const {
    for (const char* strategy : {"threads", "random"})
      EXPECT_THAT(Run(subject, strategy).text, HasSubstr(": linearizable ("));
  }

  // Only explored, since real threads may never overlap.
  void ExpectItsCallsToFail(const Subject<Guarded>& subject) const {
    const TestReport report = Run(subject, "random");
    ASSERT_EQ(report.verdict, Verdict::kViolation) << report.text;
    EXPECT_EQ(Must(Check(report.history)).verdict, Verdict::kViolation);
  }

 private:
  ScratchFolder out_;
};

// It has `permits`, and is said to have `initial`.
Subject<Guarded> SemaphoreOf(int permits, int initial, bool waits = true) {
  Subject<Guarded> semaphore("semaphore");
  if (initial > 0) semaphore.Initial(initial);
  semaphore.Op("release", [](Guarded& s) { s.AddIfWithin(1); });
  semaphore.Op("try_acquire",
               [=](Guarded& s) { return s.AddIfWithin(-1, 1 - permits); });
  if (waits)
    semaphore.Op("acquire",
                 [=](Guarded& s) { s.AddOnceWithin(-1, 1 - permits); });
  return semaphore;
}

TEST_F(ConventionsTest, ASemaphoreNeverWaitsForGoodAndRunsOutOfPermits) {
  for (const int initial : {0, 1, 4}) {
    SCOPED_TRACE(initial);
    for (const bool waits : {false, true}) {
      ExpectToPass(SemaphoreOf(initial, initial, waits));
      ExpectItsCallsToFail(SemaphoreOf(initial + 1, initial, waits));
    }
  }
}

TEST_F(ConventionsTest, AnAcquireThatNoOneMayReleaseIsAMistake) {
  Subject<Guarded> semaphore("semaphore");
  semaphore.Op("release", [](Guarded&) {}).Role("producer");
  semaphore.Op("acquire", [](Guarded&) {});
  EXPECT_THAT(ErrorOf(Run(semaphore, "threads").error),
              HasSubstr("acquire could wait for good"));
}

// A writer takes 100 from the count, and a reader adds 1.
Subject<Guarded> RwlockOf(int lowest_for_a_reader) {
  Subject<Guarded> lock("rwlock");
  lock.Op("lock", [](Guarded& s) { s.AddOnceWithin(-100, 0, 0); });
  lock.Op("try_lock", [](Guarded& s) { return s.AddIfWithin(-100, 0, 0); });
  lock.Op("unlock", [](Guarded& s) { s.AddIfWithin(100); });
  lock.Op("lock_shared",
          [=](Guarded& s) { s.AddOnceWithin(1, lowest_for_a_reader); });
  lock.Op("try_lock_shared", [](Guarded& s) { return s.AddIfWithin(1, 0); });
  lock.Op("unlock_shared", [](Guarded& s) { s.AddIfWithin(-1); });
  return lock;
}

TEST_F(ConventionsTest, AReaderBesideAWriterIsCaught) {
  ExpectToPass(RwlockOf(0));
  ExpectItsCallsToFail(RwlockOf(-100));
}

TEST_F(ConventionsTest, ADequeHasTwoEndsAndMayBeBounded) {
  Subject<Guarded> deque("deque");
  deque.Op("push_back", [](Guarded& s, int v) { return s.Push(v, false, 3); });
  deque.Op("push_front", [](Guarded& s, int v) { return s.Push(v, true, 3); });
  deque.Op("pop_back", [](Guarded& s) { return s.Pop(kAllItems); });
  deque.Op("pop_front", [](Guarded& s) { return s.Pop(0); });
  deque.Capacity(3);
  ExpectToPass(deque);
  deque.Capacity(4);
  ExpectItsCallsToFail(deque);
}

Subject<Guarded> PassingOver(int items, const char* model) {
  Subject<Guarded> queue(model);
  queue.Op("push", [](Guarded& s, int item) { s.Push(item); });
  queue.Op("pop", [=](Guarded& s) { return s.Pop(items); });
  return queue;
}

TEST_F(ConventionsTest, ALooseQueueAllowsJustItsOwnDisorder) {
  ExpectToPass(PassingOver(kAllItems, "bag"));
  ExpectToPass(PassingOver(2, "relaxed-queue:2"));
  ExpectItsCallsToFail(PassingOver(3, "relaxed-queue:2"));
  ExpectToPass(PassingOver(0, "producer-queue"));
  ExpectItsCallsToFail(PassingOver(1, "producer-queue"));
}

Subject<Guarded> MapWhoseInsert(bool assigns) {
  Subject<Guarded> map("map");
  map.Op("insert", [=](Guarded& s, int key, int value) {
    return s.With([=](Guarded::Content& c) {
      return assigns ? c.mapped.insert_or_assign(key, value).second
                     : c.mapped.emplace(key, value).second;
    });
  });
  map.Op("find", [](Guarded& s, int key) {
    return s.With([=](Guarded::Content& c) {
      return c.mapped.contains(key) ? std::optional(c.mapped[key])
                                    : std::nullopt;
    });
  });
  map.Op("erase", [](Guarded& s, int key) {
    return s.With([=](Guarded::Content& c) { return c.mapped.erase(key); });
  });
  return map;
}

TEST_F(ConventionsTest, AMapsInsertKeepsTheOldValue) {
  ExpectToPass(MapWhoseInsert(/*assigns=*/false));
  ExpectItsCallsToFail(MapWhoseInsert(/*assigns=*/true));
}

// Each thread reads what it last wrote, or with `forgets` nothing.
Subject<Guarded> CellOfEachThread(bool forgets) {
  Subject<Guarded> cell("register");
  cell.Initial(0);
  cell.Op("write", [=](Guarded& s, Caller& me, int value) {
    s.With([&](Guarded::Content& c) {
      return c.mapped[me.index()] = forgets ? 0 : value;
    });
  });
  cell.Op("read", [](Guarded& s, Caller& me) {
    return s.With([&](Guarded::Content& c) { return c.mapped[me.index()]; });
  });
  return cell;
}

TEST_F(ConventionsTest, ATestMayAskOnlyForSequentialConsistency) {
  EXPECT_THAT(Run(CellOfEachThread(/*forgets=*/false), "random").text,
              HasSubstr("The history is sequentially consistent"));
  for (const char* strategy : {"threads", "random", "exhaustive"}) {
    const TestReport report = Run(CellOfEachThread(/*forgets=*/false), strategy,
                                  Consistency::kSequential);
    EXPECT_TRUE(report.passed());
    EXPECT_THAT(report.text, HasSubstr("Guarded: sequentially consistent ("));
    EXPECT_THAT(Run(CellOfEachThread(/*forgets=*/true), strategy,
                    Consistency::kSequential)
                    .text,
                HasSubstr("No order is sequentially consistent"));
  }
}

TEST_F(ConventionsTest, SequentialConsistencyIsNotProvedUnderWeakMemory) {
  Target target = Must(CellOfEachThread(/*forgets=*/false).AsTarget());
  target.consistency = Consistency::kSequential;
  Venue venue = Must(VenueFor(target, {}, /*instrumented=*/false, "weak"));
  venue.rules.weak = true;
  EXPECT_THAT(ErrorOf(ExploreAt(venue, {.strategy = "exhaustive"})),
              HasSubstr("cannot prove sequential consistency"));
}

}  // namespace
}  // namespace plumbline::internal
