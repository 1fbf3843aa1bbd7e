// The same cases under Catch2 and under doctest. Those whose names begin with
// "fault" fail, as they should.

#ifdef WITH_DOCTEST
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include "plumbline/stress/doctest.h"
#else
#include "plumbline/stress/catch2.h"
#endif

#include <atomic>
#include <stdexcept>
#include <thread>

#include "counters.h"

// NOLINTBEGIN(bugprone-chained-comparison): Catch2 takes expressions apart so.
namespace {

template <typename Type>
plumbline::Subject<Type> SubjectOf() {
  plumbline::Subject<Type> counter("counter");
  counter.Op("fetch_add", [](Type& c, int amount) { return c.Add(amount); });
  return counter;
}

template <typename Type>
void AddTwice() {
  Type counter;
  const auto add = [&counter] {
    const int old = counter.Add(1);
    INFO("the old value is " << old);
    CAPTURE(old);
    CHECK(old < 2);
  };
  std::thread other(add);
  add();
  other.join();
  CHECK(counter.count.load() == 2);
}

plumbline::History ReadAfterWriting(int written, int read) {
  plumbline::Recorder recorder("register", /*threads=*/1);
  recorder.log(0).Record("write", {written}, [] {});
  recorder.log(0).Record("read", [&] { return read; });
  return recorder.TakeHistory();
}

}  // namespace

TEST_CASE("pass: a counter is linearizable") {
  REQUIRE_LINEARIZABLE(SubjectOf<Counter>(), {.operations = 2000});
  CHECK_LINEARIZABLE(SubjectOf<Counter>(), {.strategy = "exhaustive"});
}

TEST_CASE("pass: two threads assert at once") {
  REQUIRE_SCHEDULES_PASS(AddTwice<Counter>, {.schedules = 5000});
  CHECK_SCHEDULES_PASS(AddTwice<Counter>, {.strategy = "exhaustive"});
}

TEST_CASE("pass: the saved failures are fixed") {
  CHECK_LINEARIZABLE(SubjectOf<Counter>(),
                     {.regression = "failures/calls.jsonl"});
  CHECK_SCHEDULES_PASS(AddTwice<Counter>,
                       {.regression = "failures/body.jsonl"});
}

TEST_CASE("pass: a history is matched") {
#ifdef WITH_DOCTEST
  CHECK(ReadAfterWriting(1, 1) == plumbline::IsLinearizable());
  CHECK(ReadAfterWriting(1, 2) != plumbline::IsLinearizable());
#else
  CHECK_THAT(ReadAfterWriting(1, 1), plumbline::IsLinearizable());
  CHECK_THAT(ReadAfterWriting(1, 2), !plumbline::IsLinearizable());
#endif
}

TEST_CASE("fault: calls, of a \"lossy\" counter's [second] run") {
  CHECK_LINEARIZABLE(SubjectOf<Counter>(), {.strategy = "exhaustive"});
  REQUIRE_LINEARIZABLE(SubjectOf<LossyCounter>(), {.strategy = "random"});
  FAIL("it went on");
}

TEST_CASE("fault: check") { CHECK_SCHEDULES_PASS(AddTwice<LossyCounter>); }

TEST_CASE("fault: require") {
  CHECK_SCHEDULES_PASS([] {
    std::thread([] {
      INFO("a remark");
      REQUIRE(1 + 1 == 3);
    }).join();
  });
}

TEST_CASE("fault: fail") {
  CHECK_SCHEDULES_PASS(
      [] { std::thread([] { FAIL_CHECK("no good"); }).join(); });
}

TEST_CASE("fault: throw") {
  CHECK_SCHEDULES_PASS(
      [] { CHECK_NOTHROW(throw std::range_error("too far")); });
}

// The assertions between the two accesses must not order them.
TEST_CASE("fault: race") {
  CHECK_SCHEDULES_PASS(
      [] {
        int letter = 0;
        std::atomic<bool> sent = false;
        const std::jthread writer([&] {
          letter = 7;
          CHECK(letter == 7);
          sent.store(true, std::memory_order_relaxed);
        });
        if (!sent.load(std::memory_order_relaxed)) return;
        CHECK(sent.is_lock_free());
        CHECK(letter == 7);
      },
      {.schedules = 5000});
}

TEST_CASE("fault: crash") {
  CHECK_SCHEDULES_PASS([] {
    const std::atomic<volatile int*> nowhere = nullptr;
    *nowhere.load() = 1;
  });
}

// Only under Catch2: doctest evaluates these for a failure alone.
TEST_CASE("fault: capture") {
  CHECK_SCHEDULES_PASS([] {
    int count = 0;
    const std::jthread other([&] { INFO("now " << ++count); });
    CAPTURE(count);
  });
}

TEST_CASE("fault: regression") {
  CHECK_LINEARIZABLE(SubjectOf<LossyCounter>(),
                     {.regression = "failures/calls.jsonl"});
  CHECK_SCHEDULES_PASS(AddTwice<LossyCounter>,
                       {.regression = "failures/body.jsonl"});
}

TEST_CASE("fault: history") {
#ifdef WITH_DOCTEST
  CHECK(ReadAfterWriting(1, 2) == plumbline::IsLinearizable());
  CHECK(ReadAfterWriting(1, 2) != plumbline::IsLinearizable({.model = "none"}));
#else
  CHECK_THAT(ReadAfterWriting(1, 2), plumbline::IsLinearizable());
  CHECK_THAT(ReadAfterWriting(1, 2),
             !plumbline::IsLinearizable({.model = "none"}));
#endif
}
// NOLINTEND(bugprone-chained-comparison)
