#include "plumbline/stress/catalog/measure/measure.h"

#include <algorithm>
#include <array>
#include <map>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/catalog/measure/trial.h"

namespace plumbline::internal {
namespace {

struct Experiment {
  std::string_view object;
  Rows (*run)(std::string_view object, const MeasureOptions& options);
  int max_threads;  // Beyond this, a trial would not end in reasonable time.
};

constexpr std::array kExperiments = {
    Experiment{"tromp-vitanyi", MeasureTrompVitanyi, 2},
    Experiment{"hoepman", MeasureHoepman, kMaxSimulatedThreads},
    Experiment{"tournament", MeasureOneShots, kMaxSimulatedThreads},
    Experiment{"ratrace", MeasureOneShots, kMaxSimulatedThreads},
    Experiment{"sift", MeasureOneShots, kMaxSimulatedThreads},
    Experiment{"aspnes-herlihy-local", MeasureConsensus, 14},
    Experiment{"aspnes-herlihy", MeasureConsensus, 64},
    Experiment{"aspnes-herlihy-faa", MeasureConsensus, 256},
    Experiment{"weak-coin", MeasureCoin, 64},
    Experiment{"strong-coin", MeasureCoin, 64},
};

// By quantity, then series, each in order of first appearance.
void Group(Rows& rows) {
  std::map<std::string, std::size_t> rank;
  for (const Measurement& row : rows) {
    rank.emplace(row.quantity, rank.size());
    rank.emplace(row.series, rank.size());
  }
  std::stable_sort(rows.begin(), rows.end(), [&](const auto& a, const auto& b) {
    return std::pair(rank[a.quantity], rank[a.series]) <
           std::pair(rank[b.quantity], rank[b.series]);
  });
}

}  // namespace

absl::StatusOr<std::vector<Measurement>> Measure(
    std::string_view object, const MeasureOptions& options) {
  if (options.trials.value_or(2) < 2) {
    return BadInput("a confidence interval needs at least 2 trials");
  }
  std::string names;
  for (const Experiment& experiment : kExperiments) {
    AppendToList(names, experiment.object);
    if (experiment.object != object) continue;
    for (const int n : options.threads) {
      if (n >= 2 && n <= experiment.max_threads) continue;
      return BadInput(object, " is measured with 2 to ", experiment.max_threads,
                      " threads, not ", n);
    }
    Rows rows = experiment.run(object, options);
    Group(rows);
    return rows;
  }
  return BadInput("there is no measurement of ", Quoted(object),
                  "; there are of ", names);
}

}  // namespace plumbline::internal
