#include <algorithm>
#include <chrono>
#include <new>

#include "plumbline/cli/commands.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

void PrintText(const std::string& file, const History& history,
               const CheckResult& result, bool with_order,
               std::chrono::duration<double> elapsed) {
  PrintLine(Concat(file, ": ", VerdictName(result.verdict), " (",
                   Counted(history.size(), "operation"), ", ", result.model,
                   ", ", result.engine, ", ", FormatDuration(elapsed), ")"));
  PrintReason(history, result);
  if (!with_order) return;
  for (const OpIndex index : result.order) {
    PrintLine(Concat("    ", Describe(history, history[index])));
  }
}

absl::StatusOr<Verdict> CheckFile(const CheckCommand& command,
                                  const std::string& file) try {
  const auto start = std::chrono::steady_clock::now();
  const auto warn = [&file](const std::string& text) {
    PrintWarning(file, text);
  };
  const absl::StatusOr<History> history =
      ReadHistory(file, {.format = command.format, .warn = warn});
  if (!history.ok()) return history.status();
  const auto read = std::chrono::steady_clock::now();
  const absl::StatusOr<CheckResult> result = Check(*history, command.options);
  if (!result.ok()) return result.status();
  const auto elapsed = std::chrono::steady_clock::now() - start;

  for (const std::string& warning : result->warnings) warn(warning);
  if (!command.json) {
    PrintText(file, *history, *result, command.order, elapsed);
    return result->verdict;
  }
  JsonLine line;
  line.Add("file", file)
      .AddResult(*history, *result)
      .Add("operations", history->size())
      .Add("pending",
           std::count_if(history->begin(), history->end(),
                         [](const Operation& op) { return op.pending; }))
      .AddSeconds(elapsed)
      .AddSeconds(start + elapsed - read, "check_seconds");
  if (command.order && result->verdict == Verdict::kLinearizable) {
    line.AddOperations("order", *history, result->order);
  }
  line.Print();
  return result->verdict;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("the history does not fit in memory");
}

}  // namespace

ExitStatus CheckCommand::Run() const {
  ExitStatus status = ExitStatus::kOk;
  for (const std::string& file : files) {
    const absl::StatusOr<Verdict> verdict = CheckFile(*this, file);
    if (verdict.ok()) {
      status = Worse(status, StatusOf(*verdict));
      continue;
    }
    status = PrintError(At(file, verdict.status()));
    if (json) JsonLine().Add("file", file).AddError(verdict.status()).Print();
  }
  return status;
}

}  // namespace plumbline::internal
