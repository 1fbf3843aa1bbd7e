// Calls that wait, on real threads.

#include <atomic>
#include <filesystem>
#include <thread>

#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/gtest.h"
#include "plumbline/stress/subject/testing/channels.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

class WaitingTest : public ::testing::Test {
 protected:
  template <typename S>
  TestReport Tried(const S& subject, TestOptions options = {}) {
    options.seed = 1;
    options.out = out_.path();
    if (!options.operations) options.operations = 1000;
    return subject.Run(options);
  }

  template <typename S>
  void ExpectPass(const S& subject, const TestOptions& options = {}) {
    const TestReport report = Tried(subject, options);
    EXPECT_TRUE(report.passed()) << report.text;
  }

  ScratchFolder out_;
};

TEST_F(WaitingTest, AQueuePassesWithAnyThreadsAndRoles) {
  for (const int threads : {1, 2, 5})
    ExpectPass(WaitingQueue(), {.threads = threads});
  ExpectPass(WaitingQueue(), {.isolate = !kThreadSanitizer});
  ExpectPass(MixedQueue());
  ExpectPass(ClosingQueue());
  auto roles = WaitingQueue(ChannelFault::kNone, "producer", "consumer");
  roles.Role("consumer", 3);
  ExpectPass(roles);
}

TEST_F(WaitingTest, ReleasingCallsAreCheckedAndKeepToRoles) {
  auto queue = WaitingQueue(ChannelFault::kNone, "producer", "consumer");
  queue.Scenario({[](Caller&) {}, [](Caller& me) { me.Call("pop"); }});
  queue.Invariant("the producer pushed", [](Channel&, const History& history) {
    return history.size() >= 2 &&
           std::ranges::all_of(history, [&](const Operation& op) {
             return !op.pending &&
                    op.process == (history.name(op) == "push" ? 0 : 1);
           });
  });
  ExpectPass(queue);
}

TEST_F(WaitingTest, OneThreadMayBeAllThatCanReleaseTheOthers) {
  // The threads that cannot help make many checks to learn that.
  const TestOptions options = {.operations = kOptimised ? 1000 : 8};
  ExpectPass(WaitingQueue(ChannelFault::kNone, "producer", ""), options);
  ExpectPass(WaitingQueue(ChannelFault::kNone, "", "consumer"), options);
}

TEST_F(WaitingTest, ARareOperationReleasesButNeverAWaitersTwin) {
  Subject<Channel> queue("queue");
  queue.Op("push", [](Channel& c, int item) { c.Push(item); }).Weight(1e-6);
  queue.Op("pop", [](Channel& c) { return c.Pop(); }).Blocks();
  queue.Op("try_pop", [](Channel&) { return std::optional(-1); });
  queue.Scenario({[](Caller& me) { me.Call("pop"); }});
  ExpectPass(queue);
}

TEST_F(WaitingTest, ATestThatKnowsItsThreadsGetsNoOther) {
  Subject<Channel> queue("queue", [](int threads) {
    EXPECT_EQ(threads, 3);
    return Channel();
  });
  queue.Capacity(Channel::kCapacity);
  queue
      .Op("push",
          [](Channel& c, Caller& me, int item) {
            EXPECT_LT(me.index(), 3);
            c.Push(item);
          })
      .Blocks();
  queue.Op("pop", [](Channel& c) { return c.Pop(); }).Blocks();
  ExpectPass(queue, {.threads = 3});
}

struct Steps {
  std::mutex mutex;
  std::condition_variable moved;
  int step = 0;
};

// It does not know the step, only that it is one of two.
struct StepsModel {
  Outcomes<StepsModel> Step(const Invocation& call) const {
    if (call.name == "await") return {{nullptr, *this}};
    return {{nullptr, {step + 1}}, {nullptr, {step + 2}}};
  }
  bool operator==(const StepsModel&) const = default;
  int step = 0;
};

TEST_F(WaitingTest, APredicateSeesAModelStructAndTheArguments) {
  Subject<Steps> steps(ModelOf(StepsModel()));
  steps.Op("advance", [](Steps& s) {
    const std::lock_guard lock(s.mutex);
    ++s.step;
    s.moved.notify_all();
  });
  steps
      .Op(
          "await",
          [](Steps& s, int step) {
            std::unique_lock lock(s.mutex);
            s.moved.wait(lock, [&] { return s.step >= step; });
          },
          Between(0, 20))
      .BlocksWhile([](const StepsModel& s, int step) { return s.step < step; });
  ExpectPass(steps, {.threads = 2, .operations = 200});

  const auto verdict = [&](int awaited, bool returns) {
    History history;
    history.header() = Must(steps.AsTarget()).parameters;
    history.Add(0, "advance", {}, 1).Complete(2);
    Operation& await = history.Add(1, "await", {awaited}, 3);
    if (returns) await.Complete(4);
    if (!returns) history.header()["waiting"] = Value::Array{1};
    return Must(Check(history, {.model = Must(steps.AsTarget()).model}))
        .verdict;
  };
  EXPECT_EQ(verdict(1, false), Verdict::kViolation);
  EXPECT_EQ(verdict(2, false), Verdict::kLinearizable);
  EXPECT_EQ(verdict(2, true), Verdict::kLinearizable);
  EXPECT_EQ(verdict(3, true), Verdict::kViolation);
}

constexpr std::chrono::milliseconds kShortHang(500);

// Sooner or later a pop is asleep when the push comes.
TEST_F(WaitingTest, ALostWakeUpIsNamedAndItsFileSaysTheSame) {
  for (const bool isolate : {false, !kThreadSanitizer}) {
    const TestReport report =
        Tried(WaitingQueue(ChannelFault::kSilentPush),
              {.threads = 1, .hang_timeout = kShortHang, .isolate = isolate});
    ASSERT_EQ(report.verdict, Verdict::kViolation) << report.text;
    EXPECT_THAT(report.text, HasSubstr("lost wake-up: pop() in thread 0"));
    EXPECT_THAT(Must(Check(Must(ReadHistory(report.saved)))).reason,
                HasSubstr("it holds, next first, ["));
  }
}

TEST_F(WaitingTest, WaitersThatNothingCanReleaseAreNoViolation) {
  Subject<Channel> queue("queue");
  queue.Op("pop", [](Channel& c) { return c.Pop(); }).Blocks();
  const TestReport report = Tried(queue, {.hang_timeout = kShortHang});
  EXPECT_EQ(report.verdict, Verdict::kUndecided);
  EXPECT_THAT(report.text, HasSubstr("no further call has released them"));
}

TEST_F(WaitingTest, MistakesAreNamed) {
  auto draining = WaitingQueue();
  draining.Drain("pop");
  EXPECT_THAT(Tried(draining).text,
              HasSubstr("pop waits, and so cannot drain"));

  Subject<Channel> unbounded("queue");
  unbounded.Op("push", [](Channel& c, int item) { c.Push(item); }).Blocks();
  EXPECT_THAT(Tried(unbounded).text, HasSubstr("unless it has a Capacity"));

  auto timed = WaitingQueue();
  timed.Op("pop_for", [](Channel& c) { return c.Pop(); }).Blocks();
  EXPECT_THAT(Tried(timed).text, HasSubstr("pop_for gives up"));
  auto rendezvous = WaitingQueue();
  rendezvous.Capacity(0);
  EXPECT_THAT(Tried(rendezvous).text, HasSubstr("a Capacity of 1 or more"));

  auto own = ClosingQueue();
  const OpOptions<void> shut = own.Op("shut", [](auto& c) { c.Close(); });
  shut.Blocks();
  EXPECT_THAT(Tried(own).text, HasSubstr("say where shut waits"));

  Subject<Channel> other(ModelOf(StepsModel()));
  struct Stranger {
    void Step(const Invocation& /*call*/) {}
  };
  other.Op("await", [](Channel&) {}).BlocksWhile([](const Stranger&) {
    return false;
  });
  EXPECT_THAT(Tried(other).text, HasSubstr("another type than the model"));

  EXPECT_THAT(
      Tried(WaitingQueue(), {.consistency = Consistency::kSequential}).text,
      HasSubstr("only for linearizability"));
  EXPECT_THAT(RunSchedules([] {}).text, HasSubstr("plumbline_instrument"));
}

}  // namespace
}  // namespace plumbline::internal
