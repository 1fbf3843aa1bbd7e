// Classic faults in ordinary C++. Each must be found and replayed, and each fix
// must pass. PLUMBLINE_SEED tries other schedules.

#include <chrono>
#include <iostream>

#include "aba_stack.h"
#include "bank.h"
#include "counter.h"
#include "gauge.h"
#include "latch.h"
#include "plumbline/stress/gtest.h"
#include "ring_buffer.h"

using plumbline::Caller;
using plumbline::Subject;

template <bool kFixed>
auto StackSubject() {
  Subject<AbaStack<kFixed>> stack("stack");
  stack.Op("push", [](auto& s, int item) { s.Push(item); });
  stack.Op("pop", [](auto& s) { return s.Pop(); });
  // ABA needs a node with another below it.
  stack.Before([](Caller& me) {
    for (int i = 0; i < 3; ++i) me.Call("push");
  });
  stack.Drain("pop");
  return stack;
}

template <bool kFixed>
auto CounterSubject() {
  Subject<Counter<kFixed>> counter("counter");
  counter.Op("inc", [](auto& c) { c.Increment(); });
  counter.Op("read", [](auto& c) { return c.Read(); });
  return counter;
}

template <bool kFixed>
auto RingSubject() {
  Subject<RingBuffer<kFixed>> ring("queue");
  ring.Capacity(RingBuffer<kFixed>::kCapacity);
  ring.Op("push", [](auto& r, int item) { return r.Push(item); })
      .Role("producer");
  ring.Op("pop", [](auto& r) { return r.Pop(); }).Role("consumer");
  return ring;
}

template <bool kFixed>
auto BankSubject() {
  Subject<Bank<kFixed>, int> bank;  // The first account's balance says it all.
  bank.Op(
      "transfer", [](auto& b, int from) { return b.Transfer(from); },
      [](int& first, int from) { return from == 0 ? --first : -++first; },
      plumbline::Between(0, 1));
  return bank;
}

struct LatchModel {
  plumbline::Outcomes<LatchModel> Step(
      const plumbline::Invocation& call) const {
    if (call.name == "wait" && !open) return {};
    return {{nullptr, {true}}};
  }
  bool open = false;
};

template <bool kFixed>
auto LatchSubject() {
  Subject<Latch<kFixed>> latch(plumbline::ModelOf(LatchModel{}));
  latch.Op("open", [](auto& l) { l.Open(); });
  latch.Op("wait", [](auto& l) { l.Wait(); });
  latch.Scenario({[](Caller& me) { me.Call("wait"); },
                  [](Caller& me) { me.Call("open"); }});
  return latch;
}

template <bool kFixed>
auto GaugeSubject() {
  Subject<Gauge<kFixed>> gauge("counter");
  gauge.Op("inc", [](auto& g) { g.Arrive(); });
  gauge.Op("dec", [](auto& g) { g.Leave(); });
  gauge.Op("read", [](auto& g) { return g.Size(); });
  return gauge;
}

template <typename Faulty, typename Fixed>
void ExpectFaultAndFix(const Faulty& faulty, const Fixed& fixed,
                       const char* words) {
  const auto start = std::chrono::steady_clock::now();
  const plumbline::TestReport found =
      faulty.Run({.seed = 1, .strategy = "random", .schedules = 20'000});
  const std::chrono::duration<double> spent =
      std::chrono::steady_clock::now() - start;
  std::cout << found.text << "Found and shrunk in " << spent.count() << " s"
            << '\n'
            << std::flush;
  ASSERT_EQ(found.verdict, plumbline::Verdict::kViolation);
  const plumbline::TestReport again = faulty.Run({.replay = found.saved});
  EXPECT_EQ(again.verdict, plumbline::Verdict::kViolation);
  EXPECT_THAT(again.text, testing::HasSubstr(words));
  EXPECT_LINEARIZABLE(fixed,
                      {.seed = 1, .strategy = "random", .schedules = 1000});
}

TEST(GalleryTest, Aba) {
  ExpectFaultAndFix(StackSubject<false>(), StackSubject<true>(),
                    "aba_stack.h:");
}
TEST(GalleryTest, LostUpdate) {
  ExpectFaultAndFix(CounterSubject<false>(), CounterSubject<true>(),
                    "counter.h:");
}
TEST(GalleryTest, RelaxedPublish) {
  ExpectFaultAndFix(RingSubject<false>(), RingSubject<true>(), "data race");
}
TEST(GalleryTest, LockOrder) {
  ExpectFaultAndFix(BankSubject<false>(), BankSubject<true>(), "deadlock");
}
TEST(GalleryTest, LostWakeUp) {
  ExpectFaultAndFix(LatchSubject<false>(), LatchSubject<true>(),
                    "notify latch.opened_");
}
TEST(GalleryTest, TornSize) {
  ExpectFaultAndFix(GaugeSubject<false>(), GaugeSubject<true>(), "gauge.h:");
}
