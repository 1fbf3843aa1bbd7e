#include "plumbline/checkers/monitors/monitors.h"

#include <algorithm>
#include <array>

namespace plumbline::internal {
namespace {

struct Monitor {
  std::string_view model;
  std::optional<CheckResult> (*run)(const BoundHistory& history);
};

template <Discipline kDiscipline>
std::optional<CheckResult> MonitorWith(const BoundHistory& history) {
  return MonitorContainer(history, kDiscipline);
}

constexpr std::array kMonitors = {
    Monitor{"consensus", MonitorConsensus},
    Monitor{"mutex", MonitorMutex},
    Monitor{"priority-queue", MonitorWith<DecidePriorityQueue>},
    Monitor{"queue", MonitorWith<DecideQueue>},
    Monitor{"register", MonitorRegister},
    Monitor{"set", MonitorSet},
    Monitor{"stack", MonitorWith<DecideStack>},
};

}  // namespace

bool HasMonitor(const Model& model) {
  return std::ranges::count(kMonitors, model.name, &Monitor::model) > 0;
}

std::optional<CheckResult> RunMonitor(const BoundHistory& history) {
  for (const Monitor& monitor : kMonitors) {
    if (monitor.model == history.model().name) return monitor.run(history);
  }
  return std::nullopt;
}

}  // namespace plumbline::internal
