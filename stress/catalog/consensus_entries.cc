#include <algorithm>
#include <memory>
#include <utility>

#include "plumbline/objects/broken/bottom_agrees.h"
#include "plumbline/objects/broken/counter_single_scan.h"
#include "plumbline/objects/broken/one_tas_consensus.h"
#include "plumbline/objects/consensus/aspnes_herlihy.h"
#include "plumbline/objects/consensus/tas_consensus.h"
#include "plumbline/objects/consensus/universal.h"
#include "plumbline/stress/catalog/entries.h"
#include "plumbline/stress/catalog/subjects.h"

namespace plumbline::internal {
namespace {

static_assert(kDefaultK == kDefaultCoinK);

// Each operation here is a round of its own or takes many steps.
constexpr std::uint64_t kFewerOperations = 10'000;

Target WithK(Target target, int k) {
  target.parameters["k"] = k;
  return target;
}

Target WithProgress(Target target, const char* progress) {
  target.progress = progress;
  return target;
}

template <typename Object, typename Values, typename... Args>
Target ConsensusTarget(const char* name, Values values, Args... args) {
  auto consensus = SubjectOf<Object>(name, "consensus", args...);
  consensus.Op(
      "propose",
      [](Object& object, Caller& me, int value) {
        return object.Propose(me.index(), value);
      },
      values);
  return consensus.AsTarget().value();
}

template <typename Object, typename... Args>
Subject<Object> CounterSubject(const char* name, Args... args) {
  auto counter = SubjectOf<Object>(name, "counter", args...);
  counter.Op("read", [](Object& object) { return object.Read(); }).Weight(4);
  counter.Op("inc", [](Object& object, Caller& me) { object.Inc(me.index()); })
      .Weight(3);
  counter.Op("dec", [](Object& object, Caller& me) { object.Dec(me.index()); })
      .Weight(3);
  return counter;
}

// Callers of a weak coin may disagree, so no model fits its flips. What can be
// checked is the counter that they walk on.
Target WeakCoinTarget(int k) {
  struct RecordedCounter {
    void Inc(int /*process*/) const { me.Call("inc"); }
    void Dec(int /*process*/) const { me.Call("dec"); }
    std::int64_t Read() const { return Decode<std::int64_t>(me.Call("read")); }

    Caller& me;
  };
  auto coin = CounterSubject<Counter>("weak-coin");
  coin.Script([k](Caller& me) {
    RecordedCounter counter = {me};
    WalkToBarrier(counter, me.index(), std::int64_t{k} * me.threads());
  });
  Target target = WithK(coin.AsTarget().value(), k);
  target.max_operations = 1;
  return target;
}

Target StrongCoinTarget(int k) {
  auto coin = SubjectOf<StrongCoin>("strong-coin", "coin", k);
  coin.Op("flip", [](StrongCoin& object, Caller& me) {
    return object.Flip(me.index());
  });
  return WithK(coin.AsTarget().value(), k);
}

Target UniversalQueueTarget() {
  auto queue = SubjectOf<UniversalQueue>("universal-queue", "queue");
  queue.Op("push", [](UniversalQueue& q, Caller& me, std::int32_t value) {
    q.Push(me.index(), value);
  });
  queue.Op("pop",
           [](UniversalQueue& q, Caller& me) { return q.Pop(me.index()); });
  return queue.AsTarget().value();
}

}  // namespace

std::vector<CatalogEntry> ConsensusEntries(int k) {
  const auto bit = Between(0, 1);
  std::vector<CatalogEntry> entries = {
      {.target = ConsensusTarget<TwoTasConsensus>("consensus-two-tas", bit),
       .summary = "binary, from two bits",
       .max_threads = TwoTasConsensus::kMaxProcesses},
      {.target = ConsensusTarget<TasRegistersConsensus>(
           "consensus-tas-registers", Unique()),
       .summary = "from a bit and two registers",
       .max_threads = TasRegistersConsensus::kMaxProcesses},
      {.target = WithProgress(
           ConsensusTarget<ResilientConsensus>("consensus-resilient", Unique()),
           "survives 1 crash"),
       .summary = "three threads, one crash",
       .max_threads = ResilientConsensus::kMaxProcesses},
      {.target = WithProgress(
           CounterSubject<Counter>("counter").AsTarget().value(), "lock-free"),
       .summary = "reads by a double scan"},
      {.target =
           ConsensusTarget<LocalCoinConsensus>("aspnes-herlihy-local", bit),
       .summary = "binary, with local coins"},
      {.target = WithK(ConsensusTarget<SharedCoinConsensus<WeakCoin>>(
                           "aspnes-herlihy", bit, k),
                       k),
       .summary = "binary, with weak shared coins"},
      {.target = WithK(ConsensusTarget<SharedCoinConsensus<FetchAndAddCoin>>(
                           "aspnes-herlihy-faa", bit, k),
                       k),
       .summary = "the same, on fetch-and-add"},
      {.target = ConsensusTarget<MultivaluedConsensus>(
           "aspnes-herlihy-multivalued", Unique()),
       .summary = "any values"},
      {.target = WeakCoinTarget(k),
       .summary = "a random walk on the counter",
       .stress_operations = kFewerOperations / 10},
      {.target = StrongCoinTarget(k),
       .summary = "a weak coin, then consensus",
       .stress_operations = kFewerOperations / 10},
      {.target = UniversalQueueTarget(),
       .summary = "a queue from consensus",
       .max_threads = 8,
       .exhaustive_operations = 1},

      {.target = CounterSubject<CounterSingleScan>("broken-counter-single-scan")
                     .AsTarget()
                     .value(),
       .summary = "counter with one scan",
       .threads_to_fail = 3},
      {.target = ConsensusTarget<BottomAgrees>("broken-bottom-agrees", bit),
       .summary = "bottom agrees with bottom",
       .threads_to_fail = 2},
      {.target =
           ConsensusTarget<OneTasConsensus>("broken-one-tas-consensus", bit),
       .summary = "one bit and no register",
       .threads_to_fail = 2,
       .max_threads = OneTasConsensus::kMaxProcesses},
  };
  // A broken one keeps the full budget, since its run ends once it is caught.
  for (CatalogEntry& entry : entries) {
    if (entry.broken() || entry.target.name == "counter") continue;
    entry.stress_operations =
        std::min(entry.stress_operations, kFewerOperations);
  }
  return entries;
}

}  // namespace plumbline::internal
