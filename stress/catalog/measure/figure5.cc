// Figure 5 of Tromp and Vitanyi: finds every pair of states that two processes
// can reach on the real object, then solves for the worst scheduler by value
// iteration.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "plumbline/objects/tas/tromp_vitanyi.h"
#include "plumbline/stress/catalog/measure/measure.h"
#include "plumbline/stress/explore/execution.h"
#include "plumbline/stress/explore/register_host.h"

namespace plumbline::internal {
namespace {

// In the order of the figure's rows.
constexpr std::array<std::string_view, 11> kChartStates = {
    "rst",  "tst0", "notme", "me",   "tome", "choose",
    "tohe", "he",   "nothe", "tst1", "free"};

// A process's locals are its own register's value and its next access, so these
// tell its state in the paper's chart.
std::size_t ChartState(const Execution::ThreadView& thread, Claim own) {
  std::string_view name = ToText(own);  // About to read.
  if (thread.at_call) {
    name = own == Claim::kRst ? "rst" : own == Claim::kMe ? "tst0" : "tst1";
  } else if (thread.access.kind == AccessKind::kWrite) {
    const auto next = FromBits<Claim>(thread.access.operand);
    if (next == Claim::kChoose) {
      name = own == Claim::kMe ? "notme" : "nothe";
    } else if (own == Claim::kChoose) {
      name = next == Claim::kMe ? "tome" : "tohe";
    } else {
      name = "free";
    }
  }
  return std::find(kChartStates.begin(), kChartStates.end(), name) -
         kChartStates.begin();
}

void CallForEver(TrompVitanyi& object, Worker& worker) {
  const int me = worker.process();
  while (true) {
    if (worker.Call("test_and_set", {},
                    [&] { return object.TestAndSet(me) == TasResult::kWon; })) {
      worker.Call("reset", {}, [&] { object.Reset(me); });
    }
  }
}

using StatePair = std::array<std::size_t, 2>;

struct Turn {
  int process;
  bool heads;  // If it flips.
};

struct Transition {
  StatePair to;
  bool returns;
};

class Chart : private Luck {
 public:
  // For each process, the step's outcome with tails and with heads.
  using Exits = std::array<std::array<Transition, 2>, 2>;

  std::map<StatePair, Exits> Explore() {
    std::map<StatePair, Exits> chart;
    std::vector<std::vector<Turn>> paths = {{}};
    for (std::size_t next = 0; next < paths.size(); ++next) {
      const auto [place, is_new] = chart.try_emplace(Follow(paths[next]).to);
      if (!is_new) continue;
      for (const int process : {0, 1}) {
        for (const bool heads : {false, true}) {
          std::vector<Turn> path = paths[next];
          path.push_back({process, heads});
          place->second[process][heads ? 1 : 0] = Follow(path);
          paths.push_back(std::move(path));
        }
      }
    }
    return chart;
  }

 private:
  bool Draw(int /*thread*/, Use /*use*/, double /*probability*/) override {
    return heads_;
  }

  Transition Follow(const std::vector<Turn>& path) {
    execution_.Start(std::array<std::uint64_t, 2>{1, 1}, *this);
    std::array own = {Claim::kRst, Claim::kRst};
    bool returns = false;
    for (const Turn& turn : path) {
      heads_ = turn.heads;
      const StepRecord& step = execution_.Step(turn.process);
      if (step.access.kind == AccessKind::kWrite) {
        own[turn.process] = FromBits<Claim>(step.after);
      }
      returns = step.returned.has_value();
    }
    return {{ChartState(execution_.thread(0), own[0]),
             ChartState(execution_.thread(1), own[1])},
            returns};
  }

  const Target target_ = {.fresh = [](int) {
    return [object = std::make_shared<TrompVitanyi>()](Worker& worker) {
      CallForEver(*object, worker);
    };
  }};
  PlainHost plain_{target_, 2};
  Execution execution_{plain_.host, 2};
  bool heads_ = false;
};

}  // namespace

ExpectedSteps ComputeFigure5() {
  const std::map<StatePair, Chart::Exits> chart = Chart().Explore();
  // From below, so that running process 1 for ever gains the scheduler nothing.
  std::map<StatePair, double> left;
  for (double change = 1; change > 1e-12;) {
    change = 0;
    for (const auto& [pair, exits] : chart) {
      double own = 1;
      double other = 0;
      for (const int side : {0, 1}) {
        own += exits[0][side].returns ? 0 : left[exits[0][side].to] / 2;
        other += left[exits[1][side].to] / 2;
      }
      const double worst = std::max(own, other);
      change = std::max(change, worst - std::exchange(left[pair], worst));
    }
  }
  ExpectedSteps figure{{kChartStates.begin(), kChartStates.end()}};
  figure.table.assign(kChartStates.size(),
                      std::vector<std::optional<double>>(kChartStates.size()));
  for (const auto& [pair, steps] : left) {
    figure.table[pair[0]][pair[1]] = std::round(steps * 1e6) / 1e6;
  }
  return figure;
}

}  // namespace plumbline::internal
