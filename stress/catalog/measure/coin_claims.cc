// Aspnes and Herlihy's claims about consensus and shared coins.

#include <algorithm>
#include <cmath>

#include "plumbline/core/base/text.h"
#include "plumbline/objects/consensus/aspnes_herlihy.h"
#include "plumbline/stress/catalog/measure/trial.h"

namespace plumbline::internal {
namespace {

// Wants heads, so it holds back votes for tails, and preferences for it too.
Adversary HoldingBackTails() {
  return {.name = "holds back tails", .unwanted = [](const Access& access) {
            if (access.kind == AccessKind::kRead) return false;
            if (IsNamed(access, "walk")) {
              return FromBits<std::int64_t>(access.operand) < 0;
            }
            if (IsNamed(access, "runner")) {
              return FromBits<Runner>(access.operand).prefer == 0;
            }
            return FromBits<CounterShare>(access.operand).val <
                   FromBits<CounterShare>(access.Load()).val;
          }};
}

struct ConsensusCost {
  Sample rounds;
  Sample reads;
  Sample writes;
};

ConsensusCost CostOf(Trials& trials, const Adversary& adversary,
                     std::uint64_t count) {
  ConsensusCost cost;
  for (; count > 0; --count) {
    std::int32_t rounds = 0;
    double reads = 0;
    double writes = 0;
    trials.Run(adversary, [&](const StepRecord& step) {
      ++(step.access.kind == AccessKind::kRead ? reads : writes);
      if (IsNamed(step.access, "runner")) {
        rounds = std::max(rounds, FromBits<Runner>(step.after).round);
      }
    });
    cost.rounds.Add(rounds);
    cost.reads.Add(reads);
    cost.writes.Add(writes);
  }
  return cost;
}

constexpr auto kProposeParity = [](auto& object, int process) {
  object.Propose(process, process % 2);
};

void MeasureLocalCoins(const MeasureOptions& options, Rows& rows) {
  const std::vector<int> usual = {2, 3, 4, 5, 6, 7, 8};
  for (const int n : options.threads.empty() ? usual : options.threads) {
    Trials trials(Trials::Of<LocalCoinConsensus>(kProposeParity), n,
                  options.seed);
    for (const Adversary& adversary :
         {RandomAdversary(), LockstepAdversary()}) {
      const ConsensusCost cost =
          CostOf(trials, adversary, options.trials.value_or(300));
      rows.push_back(cost.rounds.Summarise(
          {.quantity = "rounds",
           .series = Concat("local coins, ", adversary.name),
           .n = n,
           .claim = "O(2^n)",
           .claimed = std::exp2(n)}));
    }
  }
}

template <typename Coin>
void MeasureSharedCoins(const char* coin, const MeasureOptions& options,
                        Rows& rows) {
  const int k = options.k.value_or(kDefaultCoinK);
  constexpr bool kFromRegisters = std::is_same_v<Coin, WeakCoin>;
  for (const int n : ThreadCounts(options, 2, 16)) {
    Trials trials(Trials::Of<SharedCoinConsensus<Coin>>(kProposeParity, k), n,
                  options.seed);
    for (const Adversary& adversary :
         {RandomAdversary(), LockstepAdversary()}) {
      const ConsensusCost cost =
          CostOf(trials, adversary, options.trials.value_or(200));
      const std::string series = Concat(coin, ", ", adversary.name);
      rows.push_back(cost.rounds.Summarise(
          {.quantity = "rounds", .series = series, .n = n, .claim = "O(1)"}));
      rows.push_back(cost.writes.Summarise(
          {.quantity = "writes", .series = series, .n = n, .claim = "O(n^2)"}));
      rows.push_back(cost.reads.Summarise(
          {.quantity = "reads",
           .series = series,
           .n = n,
           .claim = kFromRegisters ? "O(n^4)" : "O(n^2)"}));
    }
  }
}

template <typename Coin>
void MeasureDefiance(int n, int k, const MeasureOptions& options, Rows& rows) {
  int heads = 0;
  const auto flip = [&heads](Coin& coin, int process) {
    if (coin.Flip(process)) ++heads;
  };
  Trials trials(Trials::Of<Coin>(flip, k), n, options.seed);
  for (const Adversary& adversary : {RandomAdversary(), HoldingBackTails()}) {
    Sample all_tails;
    for (auto left = options.trials.value_or(1000); left > 0; --left) {
      heads = 0;
      trials.Run(adversary, [](const StepRecord&) {});
      all_tails.Add(heads == 0 ? 1 : 0);
    }
    rows.push_back(all_tails.Summarise(
        {.quantity = Concat("chance that all see tails, K = ", k),
         .series = adversary.name,
         .n = n,
         .claim = "at least (K-1)/2K",
         .claimed = (k - 1.0) / (2 * k)},
        /*is_share=*/true));
  }
}

}  // namespace

Rows MeasureConsensus(std::string_view object, const MeasureOptions& options) {
  Rows rows;
  if (object == "aspnes-herlihy-local") {
    MeasureLocalCoins(options, rows);
  } else if (object == "aspnes-herlihy-faa") {
    MeasureSharedCoins<FetchAndAddCoin>("fetch-and-add coin", options, rows);
  } else {
    MeasureSharedCoins<WeakCoin>("shared coin", options, rows);
    if (options.threads.empty()) MeasureLocalCoins(options, rows);
  }
  return rows;
}

Rows MeasureCoin(std::string_view object, const MeasureOptions& options) {
  Rows rows;
  for (const int k :
       options.k ? std::vector{*options.k} : std::vector{2, 4, 8}) {
    for (const int n : ThreadCounts(options, 2, 4)) {
      if (object == "weak-coin") {
        MeasureDefiance<WeakCoin>(n, k, options, rows);
      } else {
        MeasureDefiance<StrongCoin>(n, k, options, rows);
      }
    }
  }
  return rows;
}

}  // namespace plumbline::internal
