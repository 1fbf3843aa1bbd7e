// Checkers for one model each, in O(n log n) time. Each gives an order for the
// verifier, or the offending calls, or nothing where its conditions fail.

#ifndef PLUMBLINE_CHECKERS_MONITORS_MONITORS_H_
#define PLUMBLINE_CHECKERS_MONITORS_MONITORS_H_

#include <optional>

#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/monitors/discipline.h"
#include "plumbline/checkers/verdict.h"

namespace plumbline::internal {

bool HasMonitor(const Model& model);

// With the monitor of the history's model, if it has one.
std::optional<CheckResult> RunMonitor(const BoundHistory& history);

std::optional<CheckResult> MonitorContainer(const BoundHistory& history,
                                            Discipline discipline);
std::optional<CheckResult> MonitorConsensus(const BoundHistory& history);
std::optional<CheckResult> MonitorMutex(const BoundHistory& history);
std::optional<CheckResult> MonitorRegister(const BoundHistory& history);
std::optional<CheckResult> MonitorSet(const BoundHistory& history);

// For a mutex, or a set with one key: runs of calls that each start and end
// with it free or absent. If there is a linearization, one begins with all of
// these.
std::vector<std::vector<OpIndex>> TurnsOfBit(const BoundHistory& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MONITORS_MONITORS_H_
