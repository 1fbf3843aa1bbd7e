#include "plumbline/stress/threads/halt.h"

#include <utility>

#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {

namespace {

// A hang is no fault in itself if every call in flight is one that waits.
void JudgeWaitingCalls(StressReport& report, const CheckOptions& check) {
  History& history = report.history;
  Value::Array processes;
  for (const Operation& op : history) {
    if (!op.pending) continue;
    if (!MayWait(history.header(), history.name(op))) return;
    processes.emplace_back(op.process);
  }
  if (processes.empty()) return;
  history.header()[kWaiting] = std::move(processes);
  absl::StatusOr<CheckResult> result = Check(history, check);
  report.result =
      result.ok()
          ? *std::move(result)
          : CheckResult{.reason = std::string(result.status().message())};
  if (report.result.verdict == Verdict::kLinearizable) {
    report.result.verdict = Verdict::kUndecided;
    report.result.order.clear();
    report.result.reason =
        "calls are right to wait, but on real threads a round must end, and "
        "no further call has released them; add an operation that does, "
        "balance the script, or explore it";
  }
  history.header()["fault"] = report.result.reason;
}

}  // namespace

void Blame(StressReport& report, const char* key, const Value& value,
           const std::string& reason) {
  report.history.header()[key] = value;
  CheckResult& result = report.result;
  result.verdict = Verdict::kViolation;
  result.reason = reason;
  result.calls_at_fault = false;
  result.order.clear();
  result.culprits.clear();
  for (OpIndex index = 0; index < report.history.size(); ++index) {
    if (report.history[index].pending) result.culprits.push_back(index);
  }
}

void Interrupt(StressReport& report, std::string_view model) {
  report.result = {
      .reason = Concat(kInterrupted, ", with no violation so far"),
      .model = std::string(model),
      .engine = report.result.engine.empty() ? "none" : report.result.engine};
}

absl::StatusOr<StressReport> ReportOnHalt(const Halt& halt, StressReport so_far,
                                          const StressOptions& options) {
  StressReport report = std::move(so_far);
  report.result.engine = "none";
  if (halt.phase == RunPhase::kRound) {
    ++report.rounds;
    report.operations += report.history.size();
    report.overlapping += CountOverlapping(report.history);
  }
  if (halt.hangs && StopRequested()) {
    Interrupt(report, report.result.model);
    return report;
  }
  std::string reason = halt.cause;
  AppendCircumstances(halt.phase, report.history, reason);
  if (report.history.header().contains(kCutOff))
    reason += "; the round was too long to keep, so later calls are unknown";
  if (RunsTheObject(halt.phase) && !halt.violation.empty())
    reason += Concat("; before that, ", halt.violation);
  Blame(report, "fault", reason, reason);
  if (halt.hangs) report.history.header()["hang"] = "timeout";
  if (halt.hangs && halt.phase == RunPhase::kRound)
    JudgeWaitingCalls(report, options.check);
  absl::Status status;
  if (!RunsTheObject(halt.phase)) {
    report.result.verdict = Verdict::kUndecided;
    status = absl::InternalError(reason);
  }
  if (options.on_history)
    status.Update(options.on_history(report.history, report.result));
  if (!status.ok()) return status;
  return report;
}

}  // namespace plumbline::internal
