#include "plumbline/stress/explore/judge.h"

#include <algorithm>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

constexpr std::size_t kLongestRemembered = 16;  // Longer ones seldom repeat.
constexpr std::size_t kMostRemembered = 200'000;

}  // namespace

// All that a verdict depends on: the calls in order, and for each how many of
// them had been called when it returned.
void Judge::MakeKey(const History& history) {
  key_.clear();
  const auto add = [this](std::size_t number) {
    key_ += static_cast<char>(number >> 8);
    key_ += static_cast<char>(number);
  };
  for (std::size_t i = 0; i < history.size(); ++i) {
    const Operation& op = history[i];
    std::size_t called = i + 1;
    while (called < history.size() && !op.Precedes(history[called])) ++called;
    add(op.process);
    add(op.name_index());
    add(op.pending ? 0 : called);
    add(history.args(op).size());
    for (const Value& arg : history.args(op)) AppendExactly(arg, key_);
    AppendExactly(op.result, key_);
  }
}

absl::Status Judge::CheckHistory(const Execution& execution) {
  Host& host = execution.host();
  absl::StatusOr<CheckResult> result;
  host.RunBriefly(
      [&] { result = Check(execution.history(), host.venue.check); });
  // Copies, which last.
  if (!result.ok()) return {result.status().code(), result.status().message()};
  last_result_ = *result;
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Failure>> Judge::Assess(Execution& execution,
                                                     Ending ending) {
  execution.Close();
  if (execution.fault().has_value()) ending = {Ending::Kind::kFault};
  const History& history = execution.history();
  const bool memorable = history.size() <= kLongestRemembered &&
                         ending.kind == Ending::Kind::kFinished;
  if (memorable) {
    MakeKey(history);
    if (passed_.contains(key_)) return std::nullopt;
  }
  if (absl::Status checked = CheckHistory(execution); !checked.ok())
    return checked;
  const bool passed = last_result_.verdict == Verdict::kLinearizable;
  if (passed && ending.kind == Ending::Kind::kFinished) {
    if (memorable && passed_.size() < kMostRemembered) passed_.insert(key_);
    return std::nullopt;
  }

  Failure failure{last_result_, Ending::Kind::kFinished, history,
                  execution.schedule()};
  if (ending.hangs()) failure.schedule.Truncate(ending.telling_moves);
  const std::optional<Fault>& fault = execution.fault();
  if (fault.has_value()) failure.fault = fault->kind;
  if (last_result_.verdict == Verdict::kViolation ||
      (!passed && !fault.has_value()))
    return failure;
  failure.ending = ending.kind;
  CheckResult& verdict = failure.result;
  verdict.order.clear();
  verdict.calls_at_fault = false;
  if (fault.has_value()) {
    verdict.verdict =
        fault->certain ? Verdict::kViolation : Verdict::kUndecided;
    verdict.reason = fault->reason;
    return failure;
  }
  verdict.verdict = ending.hangs() ? Verdict::kViolation : Verdict::kUndecided;
  verdict.reason =
      ending.hangs()
          ? DescribeHang(execution, ending.kind)
          : Concat("no call returned in ",
                   Counted(execution.steps_since_return(), "step"),
                   ", though the threads were not repeating themselves");
  failure.awaits_a_call =
      execution.instrumented() &&
      std::ranges::any_of(execution.waiting(), [&](int thread) {
        const Obstruction* obstruction =
            execution.thread(thread).access.obstruction;
        return obstruction == nullptr || (!obstruction->IsOfTheHarness() &&
                                          obstruction->Holders().empty());
      });
  for (OpIndex index = 0; index < history.size(); ++index) {
    const auto thread = static_cast<int>(history[index].process);
    if (history[index].pending && execution.thread(thread).alive()) {
      verdict.culprits.push_back(index);
    }
  }
  return failure;
}

}  // namespace plumbline::internal
