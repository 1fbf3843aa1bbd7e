#include "plumbline/checkers/stuck.h"

#include <algorithm>
#include <array>
#include <vector>

#include "plumbline/checkers/explain/terminal.h"
#include "plumbline/checkers/testing/brute_force.h"
#include "plumbline/core/base/random.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// What a call may do in a state, but for waiting.
std::vector<Reply> WaysOn(const History& history, const Operation& op,
                          const Value& cell) {
  std::vector<Reply> replies = Replies(history, op, history.args(op), cell);
  const std::string_view name = history.name(op);
  if (!MayWait(history.header(), name)) return replies;
  std::erase_if(replies, [name](const Reply& reply) {
    return reply.result == false ||
           (reply.result.is_null() && name.starts_with("pop"));
  });
  return replies;
}

// Line-Up's definition, by trying every order.
// NOLINTNEXTLINE(misc-no-recursion)
bool EndsRightly(const History& history, const std::vector<OpIndex>& left,
                 const std::vector<OpIndex>& waiters, const Value& cell) {
  if (std::ranges::all_of(left,
                          [&](OpIndex i) { return history[i].pending; }) &&
      std::ranges::all_of(waiters, [&](OpIndex i) {
        return WaysOn(history, history[i], cell).empty();
      }))
    return true;
  for (const OpIndex next : left) {
    const Operation& op = history[next];
    if (std::ranges::any_of(left,
                            [&](OpIndex i) { return history[i].Precedes(op); }))
      continue;
    std::vector<OpIndex> rest = left;
    std::erase(rest, next);
    for (const Reply& reply : WaysOn(history, op, cell)) {
      if ((op.pending || reply.result == op.result) &&
          EndsRightly(history, rest, waiters, reply.next))
        return true;
    }
  }
  return false;
}

struct WaitingModel {
  Value::Object header;
  std::vector<const char*> blocking;
  std::vector<const char*> others;
};

struct StuckSample {
  History history;
  std::vector<OpIndex> others{};
  std::vector<OpIndex> waiters{};
};

// A call that must wait is never woken, and now and then one waits, crashes or
// answers for no reason.
StuckSample SampleStuck(const WaitingModel& model, Random& random) {
  StuckSample sample;
  History& history = sample.history;
  history.header() = model.header;
  for (const char* name : model.blocking)
    DeclareBlocking(name, history.header());
  Value::Array waiting;
  Value cell;
  std::array<Stamp, 5> free_from{};
  for (Stamp now = 10; now < 80; now += 10) {
    const std::size_t process = random.Below(free_from.size());
    if (free_from[process] > now) continue;
    const bool blocks = model.others.empty() || random.Chance(0.6);
    const auto& names = blocks ? model.blocking : model.others;
    const std::string_view name = names[random.Below(names.size())];
    const std::vector<Value> args(name.starts_with("push") ? 1 : 0,
                                  Value(1 + random.Below(3)));
    const auto index = static_cast<OpIndex>(history.size());
    const auto slack = [&] { return static_cast<Stamp>(random.Below(16)); };
    Operation& op = history.Add(static_cast<int>(process), name, args,
                                std::max(free_from[process], now - slack()));
    const std::vector<Reply> ways = WaysOn(history, op, cell);
    const bool stops = ways.empty() || random.Chance(0.15);
    const bool waits = stops && blocks && random.Chance(0.8);
    (waits ? sample.waiters : sample.others).push_back(index);
    if (waits) waiting.emplace_back(process);
    free_from[process] = INT64_MAX;
    if (ways.empty() || (stops && random.Chance(0.7))) continue;
    const Reply& reply = ways[random.Below(ways.size())];
    if (!random.Chance(0.05)) cell = reply.next;
    if (stops) continue;
    op.Complete(now + slack(), reply.result);
    free_from[process] = op.ret + 1;
  }
  history.header()[kWaiting] = waiting;
  return sample;
}

TEST(StuckTest, AgreesWithBruteForce) {
  const std::vector<WaitingModel> models = {
      {{{"model", "queue"}}, {"pop"}, {"push"}},
      {{{"model", "queue"}, {"capacity", 1}}, {"push", "pop"}, {}},
      {{{"model", "stack"}, {"capacity", 2}}, {"push"}, {"pop"}},
      {{{"model", "bag"}, {"capacity", 2}}, {"push", "pop"}, {}},
      {{{"model", "relaxed-queue:1"}, {"capacity", 2}}, {"push", "pop"}, {}},
      {{{"model", "producer-queue"}, {"capacity", 2}}, {"push", "pop"}, {}},
      {{{"model", "deque"}, {"capacity", 1}},
       {"push_back", "pop_front"},
       {"push_front", "pop_back"}},
      {{{"model", "semaphore"}}, {"acquire"}, {"release", "try_acquire"}},
      {{{"model", "mutex"}}, {"lock"}, {"unlock", "try_lock"}},
      {{{"model", "rwlock"}},
       {"lock", "lock_shared"},
       {"unlock", "unlock_shared"}}};
  Random random(1);
  for (const WaitingModel& model : models) {
    int rightly = 0;
    int lost = 0;
    for (int i = 0; i < (kOptimised ? 5000 : 500); ++i) {
      const StuckSample sample = SampleStuck(model, random);
      const bool right =
          EndsRightly(sample.history, sample.others, sample.waiters, {});
      const CheckResult result = Must(Check(sample.history));
      ASSERT_EQ(result.verdict,
                right ? Verdict::kLinearizable : Verdict::kViolation)
          << Must(Convert(sample.history, "native", {}));
      ASSERT_EQ(MayAllWait(sample.history, {}), result.verdict);
      rightly += right && !sample.waiters.empty() ? 1 : 0;
      lost += result.reason.starts_with(kLostWakeUp) ? 1 : 0;
    }
    EXPECT_GT(std::min(rightly, lost), 10) << Value(model.header).ToJson();
  }
}

constexpr std::string_view kPushed =
    R"({"process":0,"op":"push","args":[7],"call":1,"return":2})"
    "\n";
constexpr std::string_view kPopping = R"({"process":1,"op":"pop","call":0})"
                                      "\n";

History QueueHistory(std::string_view members, std::string_view lines,
                     int version = 2) {
  return Must(
      ParseHistory(Concat(R"({"plumbline":)", version, R"(,"model":"queue",)",
                          members, "}\n", lines)));
}

constexpr std::string_view kPopWaits = R"("blocks":["pop"],"waiting":[1])";

TEST(StuckTest, NamesTheCallAndTheState) {
  const History history = QueueHistory(kPopWaits, Concat(kPushed, kPopping));
  const CheckResult result = Must(Check(history));
  EXPECT_THAT(result.reason,
              AllOf(StartsWith("lost wake-up: pop() in process 1"),
                    HasSubstr("it holds, next first, [7]")));
  EXPECT_THAT(result.culprits, ElementsAre(1));
  EXPECT_THAT(ExplanationText(history, Explain(history, {}, result)),
              HasSubstr("* a  process 1: pop()"));
  EXPECT_EQ(Must(Check(QueueHistory(kPopWaits, kPopping))).verdict,
            Verdict::kLinearizable);
}

TEST(StuckTest, ASpuriousFailureExcusesNoWaiting) {
  EXPECT_EQ(
      Must(Check(QueueHistory(Concat(kPopWaits, R"(,"spurious":{"pop":null})"),
                              Concat(kPushed, kPopping))))
          .verdict,
      Verdict::kViolation);
}

TEST(StuckTest, ACallThatBlocksMustNotGiveUp) {
  const auto reason = [](const char* name) {
    return Must(Check(QueueHistory(R"("blocks":["pop"])",
                                   Concat(R"({"process":1,"op":")", name,
                                          R"(","call":0,"return":1})", "\n"))))
        .reason;
  };
  EXPECT_THAT(reason("pop"), HasSubstr("where it should have waited"));
  for (const char* name : {"try_pop", "pop_for", "try_pop_until"})
    EXPECT_EQ(reason(name), "");
}

TEST(StuckTest, ExplainsAnOrdinaryViolationAsEver) {
  const History history = QueueHistory(
      kPopWaits,
      Concat(kPushed, kPopping,
             R"({"process":2,"op":"pop","call":3,"return":4,"result":8})",
             "\n"));
  const CheckResult result = Must(Check(history));
  EXPECT_TRUE(Explain(history, {}, result).has_core);
}

TEST(StuckTest, OnlyVersion2SaysWhoWaits) {
  for (const int version : {1, 2}) {
    const History history =
        QueueHistory(kPopWaits, Concat(kPushed, kPopping), version);
    const auto ignore = [](const std::string&) {};
    EXPECT_THAT(
        Must(Convert(history, "native", ignore)),
        StartsWith(Concat(R"({"plumbline":)", version, R"(,"blocks")")));
    for (const char* format : {"native", "csv"}) {
      const History copy =
          Must(ParseHistory(Must(Convert(history, format, ignore))));
      EXPECT_EQ(Must(Check(copy)).verdict,
                version == 1 ? Verdict::kLinearizable : Verdict::kViolation);
    }
    EXPECT_EQ(Convert(history, "jepsen-edn", ignore).ok(), version == 1);
  }
}

TEST(StuckTest, RefusesAHeaderThatDoesNotFit) {
  const std::string lines = Concat(kPushed, kPopping);
  for (const auto& [members, error] :
       std::vector<std::pair<const char*, const char*>>{
           {R"("blocks":"pop")", "must be an array"},
           {R"("blocks":["pop"],"waiting":1)", "must be an array"},
           {R"("blocks":["pup"])", "cannot wait in the queue model"},
           {R"("blocks":["push"])", "without a capacity"},
           {R"("blocks":["pop"],"waiting":[5])", "no process with a call"},
           {R"("blocks":["pop"],"waiting":[0])", "a call with no return"},
           {R"("waiting":[1])", "an operation that blocks"},
           {R"("blocks":["pop"],"initial":[null])", "no item may be null"}}) {
    EXPECT_THAT(ErrorOf(Check(QueueHistory(members, lines))), HasSubstr(error));
  }
  EXPECT_THAT(ErrorOf(Check(QueueHistory(kPopWaits, lines),
                            {.consistency = Consistency::kSequential})),
              HasSubstr("only for linearizability"));
}

}  // namespace
}  // namespace plumbline::internal
