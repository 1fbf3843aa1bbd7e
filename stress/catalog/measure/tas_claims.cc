// The test-and-set papers' claims.

#include <algorithm>
#include <cmath>
#include <map>

#include "plumbline/core/base/text.h"
#include "plumbline/objects/tas/hoepman.h"
#include "plumbline/objects/tas/sift.h"
#include "plumbline/objects/tas/tournament.h"
#include "plumbline/stress/catalog/measure/trial.h"

namespace plumbline::internal {
namespace {

constexpr auto kTestAndSetOnce = [](auto& object, int process) {
  object.TestAndSet(process);
};

// What one process did in one trial.
struct Conduct {
  void Note(const StepRecord& step) {
    ++steps;
    if (IsNamed(step.access, "sieve")) ++rounds_entered;
    if (IsNamed(step.access, "race_resolved")) raced = true;
    if (step.access.kind == AccessKind::kWrite) {
      written = step.access.address;
    } else if (written != nullptr && written != step.access.address) {
      read_after_write = true;
    }
  }

  int steps = 0;
  int rounds_entered = 0;
  bool raced = false;
  const void* written = nullptr;
  bool read_after_write = false;
};

class OneShotStatistics {
 public:
  void Add(const std::vector<Conduct>& processes) {
    double total = 0;
    int most = 0;
    int rounds = 0;
    double fenced = 0;
    for (const Conduct& process : processes) {
      total += process.steps;
      most = std::max(most, process.steps);
      rounds = std::max(rounds, process.rounds_entered);
      fenced += process.read_after_write ? 1 : 0;
    }
    slowest_.Add(most);
    total_.Add(total / static_cast<double>(processes.size()));
    fenced_.Add(fenced);
    // Someone survives every round, so `rounds` is the same in each trial.
    survivors_.resize(rounds);
    for (int round = 0; round < rounds; ++round) {
      survivors_[round].Add(static_cast<double>(std::count_if(
          processes.begin(), processes.end(),
          [&](auto& p) { return p.raced || p.rounds_entered > round + 1; })));
    }
  }

  void Report(const std::string& series, int n, const char* steps_claim,
              bool sifts_well, Rows& rows) const {
    rows.push_back(
        slowest_.Summarise({.quantity = "steps of the slowest process",
                            .series = series,
                            .n = n,
                            .claim = steps_claim}));
    rows.push_back(total_.Summarise({.quantity = "total steps / n",
                                     .series = series,
                                     .n = n,
                                     .claim = sifts_well ? "O(1)" : ""}));
    rows.push_back(
        fenced_.Summarise({.quantity = "processes with a read after a write",
                           .series = series,
                           .n = n,
                           .claim = sifts_well ? "O(sqrt n)" : ""}));
    for (std::size_t round = 0; round < survivors_.size(); ++round) {
      Measurement row = {Concat("survivors of round ", round), series, n};
      if (sifts_well) {
        row.claim = "at most 2 sqrt(n^((2/3)^r))";
        row.claimed = 2 * std::sqrt(std::pow(n, std::pow(2.0 / 3, round)));
      }
      rows.push_back(survivors_[round].Summarise(row));
    }
  }

 private:
  Sample slowest_;
  Sample total_;
  Sample fenced_;
  std::vector<Sample> survivors_;
};

template <typename Object>
void MeasureOneShot(std::string_view name, const MeasureOptions& options,
                    Rows& rows) {
  std::vector<Adversary> adversaries = {RandomAdversary(), LockstepAdversary()};
  if (name == "sift") {
    adversaries.push_back({"readers first", Adversary::Order::kReadersFirst});
  }
  for (const int n : ThreadCounts(options, 2, kMaxSimulatedThreads)) {
    Trials trials(Trials::Of<Object>(kTestAndSetOnce), n, options.seed);
    for (const Adversary& adversary : adversaries) {
      OneShotStatistics statistics;
      for (auto left =
               options.trials.value_or(std::clamp(40'000 / n, 20, 1000));
           left > 0; --left) {
        std::vector<Conduct> processes(n);
        trials.Run(adversary, [&](const StepRecord& step) {
          processes[step.thread].Note(step);
        });
        statistics.Add(processes);
      }
      const bool sifts_well =
          name == "sift" && adversary.order != Adversary::Order::kReadersFirst;
      statistics.Report(Concat(name, ", ", adversary.name), n,
                        sifts_well ? "O(log log n)" : "O(log n)", sifts_well,
                        rows);
    }
  }
}

}  // namespace

Rows MeasureOneShots(std::string_view object, const MeasureOptions& options) {
  Rows rows;
  if (object == "sift") MeasureOneShot<Sift>("sift", options, rows);
  if (object != "tournament") MeasureOneShot<RatRace>("ratrace", options, rows);
  if (object != "ratrace")
    MeasureOneShot<Tournament>("tournament", options, rows);
  return rows;
}

Rows MeasureTrompVitanyi(std::string_view /*object*/,
                         const MeasureOptions& options) {
  const ExpectedSteps figure = ComputeFigure5();
  double pairs = 0;
  double worst = 0;
  double worst_reset = 0;
  for (std::size_t state = 0; state < figure.states.size(); ++state) {
    for (const std::optional<double> steps : figure.table[state]) {
      pairs += steps.has_value() ? 1 : 0;
      double& most = figure.states[state] == "tst0" ? worst_reset : worst;
      most = std::max(most, steps.value_or(0));
    }
  }
  const char* const exact = "worst scheduler";
  const char* const steps = "expected steps of a call";
  Rows rows = {Exact({.quantity = "reachable pairs of states",
                      .series = exact,
                      .n = 2,
                      .claim = "98",
                      .claimed = 98},
                     pairs),
               Exact({.quantity = "steps of a reset",
                      .series = exact,
                      .n = 2,
                      .claim = "1",
                      .claimed = 1},
                     worst_reset),
               Exact({.quantity = steps,
                      .series = exact,
                      .n = 2,
                      .claim = "at most 11",
                      .claimed = 11},
                     worst)};
  Trials trials(Trials::Of<TrompVitanyi>(kTestAndSetOnce), 2, options.seed);
  for (const Adversary& adversary : {RandomAdversary(), LockstepAdversary()}) {
    Sample sample;
    for (auto left = options.trials.value_or(20'000); left > 0; --left) {
      double taken = 0;
      trials.Run(adversary, [&](const StepRecord&) { ++taken; });
      sample.Add(taken / 2);
    }
    rows.push_back(sample.Summarise({.quantity = steps,
                                     .series = adversary.name,
                                     .n = 2,
                                     .claim = "at most 11",
                                     .claimed = 11}));
  }
  return rows;
}

Rows MeasureHoepman(std::string_view /*object*/,
                    const MeasureOptions& options) {
  Rows rows;
  for (const int n : ThreadCounts(options, 2, 256)) {
    std::vector<bool> resetting(n);
    const auto call = [&resetting](Hoepman<Tournament>& object, int process) {
      if (object.TestAndSet(process) == TasResult::kLost) return;
      resetting[process] = true;
      object.Reset(process);
    };
    Trials trials(Trials::Of<Hoepman<Tournament>>(call), n, options.seed);
    for (const Adversary& adversary :
         {RandomAdversary(), LockstepAdversary()}) {
      Sample overhead;
      Sample one_shot;
      Sample reset;
      for (auto left = options.trials.value_or(200); left > 0; --left) {
        std::fill(resetting.begin(), resetting.end(), false);
        // The flag is set in a call's last step, so a reset starts after that.
        std::vector<bool> in_reset(n);
        std::vector<int> outside(n);
        std::vector<int> inside(n);
        std::vector<int> in_resets(n);
        trials.Run(adversary, [&](const StepRecord& step) {
          const int t = step.thread;
          const bool own =
              IsNamed(step.access, "index") || IsNamed(step.access, "choose");
          ++(in_reset[t] ? in_resets : own ? outside : inside)[t];
          in_reset[t] = resetting[t];
        });
        overhead.Add(*std::max_element(outside.begin(), outside.end()));
        one_shot.Add(*std::max_element(inside.begin(), inside.end()));
        reset.Add(*std::max_element(in_resets.begin(), in_resets.end()));
      }
      rows.push_back(overhead.Summarise({.quantity = "steps of a call beyond t",
                                         .series = adversary.name,
                                         .n = n,
                                         .claim = "3",
                                         .claimed = 3}));
      rows.push_back(one_shot.Summarise(
          {.quantity = "t, steps of the slowest one-shot call",
           .series = adversary.name,
           .n = n,
           .claim = "O(log n)"}));
      rows.push_back(reset.Summarise({.quantity = "steps of a reset",
                                      .series = adversary.name,
                                      .n = n,
                                      .claim = "at most 5n",
                                      .claimed = 5.0 * n}));
    }
    rows.push_back(Exact({.quantity = "registers",
                          .series = "counted",
                          .n = n,
                          .claim = "4n^2 + n + 5",
                          .claimed = 4.0 * n * n + n + 5},
                         static_cast<double>(trials.registers())));
  }
  return rows;
}

}  // namespace plumbline::internal
