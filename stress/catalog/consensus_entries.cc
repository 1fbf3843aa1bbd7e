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

namespace plumbline::internal {
namespace {

static_assert(kDefaultK == kDefaultCoinK);

// Each operation here is a round of its own or takes many steps.
constexpr std::uint64_t kFewerOperations = 10'000;

// Completes `target` with `run(object, worker)` on an Object(threads, args...).
template <typename Object, typename Run, typename... Args>
Target On(Target target, Run run, Args... args) {
  target.fresh = [=](int threads) {
    return [run, object = std::make_shared<Object>(threads, args...)](
               Worker& worker) { run(*object, worker); };
  };
  return target;
}

Target Once(const char* name, const char* model,
            const char* progress = "wait-free") {
  return {
      .name = name, .model = model, .max_operations = 1, .progress = progress};
}

Target WithK(Target target, int k) {
  target.parameters["k"] = k;
  return target;
}

constexpr auto kProposeBit = [](auto& object, Worker& worker) {
  const int value = worker.Chance(0.5) ? 1 : 0;
  worker.Call("propose", {value},
              [&] { return object.Propose(worker.process(), value); });
};

constexpr auto kProposeOwnValue = [](auto& object, Worker& worker) {
  const int value = 100 + worker.process();
  worker.Call("propose", {value},
              [&] { return object.Propose(worker.process(), value); });
};

// A counter whose every operation is recorded.
template <typename AnyCounter>
struct RecordedCounter {
  void Inc(int process) {
    worker.Call("inc", {}, [&] { counter.Inc(process); });
  }
  void Dec(int process) {
    worker.Call("dec", {}, [&] { counter.Dec(process); });
  }
  std::int64_t Read() {
    return worker.Call("read", {}, [&] { return counter.Read(); });
  }

  AnyCounter& counter;
  Worker& worker;
};

constexpr auto kCount = []<typename C>(C& counter, Worker& worker) {
  RecordedCounter<C> recorded{counter, worker};
  for (auto left = worker.operations(); left > 0; --left) {
    if (worker.Chance(0.4)) {
      recorded.Read();
    } else if (worker.Chance(0.5)) {
      recorded.Inc(worker.process());
    } else {
      recorded.Dec(worker.process());
    }
  }
};

// Callers of a weak coin may disagree, so no model fits its flips. What can be
// checked is the counter that they walk on.
struct WeakCoinParts {
  WeakCoinParts(int processes, int k)
      : barrier(std::int64_t{k} * processes), counter(processes) {}

  std::int64_t barrier;
  Counter counter;
};

constexpr auto kFlipWeakCoin = [](WeakCoinParts& coin, Worker& worker) {
  RecordedCounter<Counter> recorded{coin.counter, worker};
  WalkToBarrier(recorded, worker.process(), coin.barrier);
};

constexpr auto kFlipStrongCoin = [](StrongCoin& coin, Worker& worker) {
  worker.Call("flip", {}, [&] { return coin.Flip(worker.process()); });
};

// More pops than pushes: the search's cost grows with the queue's length.
constexpr auto kPushAndPop = [](UniversalQueue& queue, Worker& worker) {
  const int me = worker.process();
  for (std::uint64_t i = 0; i < worker.operations(); ++i) {
    if (worker.Chance(0.4)) {
      const auto value = static_cast<std::int32_t>(10 * i + me);
      worker.Call("push", {value}, [&] { queue.Push(me, value); });
    } else {
      worker.Call("pop", {}, [&]() -> Value {
        const std::optional<std::int32_t> value = queue.Pop(me);
        return value.has_value() ? Value(*value) : Value();
      });
    }
  }
};

}  // namespace

std::vector<CatalogEntry> ConsensusEntries(int k) {
  const char* const consensus = "consensus";
  std::vector<CatalogEntry> entries = {
      {.target = On<TwoTasConsensus>(Once("consensus-two-tas", consensus),
                                     kProposeBit),
       .summary = "binary, from two bits",
       .max_threads = TwoTasConsensus::kMaxProcesses},
      {.target = On<TasRegistersConsensus>(
           Once("consensus-tas-registers", consensus), kProposeOwnValue),
       .summary = "from a bit and two registers",
       .max_threads = TasRegistersConsensus::kMaxProcesses},
      {.target = On<ResilientConsensus>(
           Once("consensus-resilient", consensus, "survives 1 crash"),
           kProposeOwnValue),
       .summary = "three processes, one crash",
       .max_threads = ResilientConsensus::kMaxProcesses},
      {.target = On<Counter>(
           {.name = "counter", .model = "counter", .progress = "lock-free"},
           kCount),
       .summary = "reads by a double scan"},
      {.target = On<LocalCoinConsensus>(Once("aspnes-herlihy-local", consensus),
                                        kProposeBit),
       .summary = "binary, with local coins"},
      {.target = On<SharedCoinConsensus<WeakCoin>>(
           WithK(Once("aspnes-herlihy", consensus), k), kProposeBit, k),
       .summary = "binary, with weak shared coins"},
      {.target = On<SharedCoinConsensus<FetchAndAddCoin>>(
           WithK(Once("aspnes-herlihy-faa", consensus), k), kProposeBit, k),
       .summary = "the same, on fetch-and-add"},
      {.target = On<MultivaluedConsensus>(
           Once("aspnes-herlihy-multivalued", consensus), kProposeOwnValue),
       .summary = "any values"},
      {.target = On<WeakCoinParts>(WithK(Once("weak-coin", "counter"), k),
                                   kFlipWeakCoin, k),
       .summary = "a random walk on the counter",
       .stress_operations = kFewerOperations / 10},
      {.target = On<StrongCoin>(WithK(Once("strong-coin", "coin"), k),
                                kFlipStrongCoin, k),
       .summary = "a weak coin, then consensus",
       .stress_operations = kFewerOperations / 10},
      {.target = On<UniversalQueue>({.name = "universal-queue",
                                     .model = "queue",
                                     .useful_operations = 8},
                                    kPushAndPop),
       .summary = "a queue from consensus",
       .max_threads = 8,
       .exhaustive_operations = 1},

      {.target = On<CounterSingleScan>(
           {.name = "broken-counter-single-scan", .model = "counter"}, kCount),
       .summary = "counter with one scan",
       .threads_to_fail = 3},
      {.target = On<BottomAgrees>(Once("broken-bottom-agrees", consensus),
                                  kProposeBit),
       .summary = "bottom agrees with bottom",
       .threads_to_fail = 2},
      {.target = On<OneTasConsensus>(
           Once("broken-one-tas-consensus", consensus), kProposeBit),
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
