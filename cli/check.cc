#include <algorithm>
#include <chrono>
#include <new>

#include "plumbline/cli/commands.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<ExitStatus> CheckFile(const CheckCommand& command,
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
  const Findings findings(*history, command.options, *result, command.explain);
  const std::span<const OpIndex> order =
      command.order ? result->order : std::span<const OpIndex>();
  if (command.json) {
    JsonLine line;
    findings.AddTo(line.Add("file", file));
    line.Add("operations", history->size())
        .Add("pending", std::ranges::count(*history, true, &Operation::pending))
        .AddSeconds(elapsed)
        .AddSeconds(start + elapsed - read, "check_seconds");
    if (command.order && result->verdict == Verdict::kLinearizable)
      line.AddOperations("order", *history, order);
    line.Print();
  } else {
    PrintLine(Concat(file, ": ", VerdictName(result->verdict), " (",
                     Counted(history->size(), "operation"), ", ", result->model,
                     ", ", result->engine, ", ", FormatDuration(elapsed), ")"));
    findings.Print();
    for (const OpIndex index : order)
      PrintLine(Concat("    ", Describe(*history, (*history)[index])));
  }
  const absl::Status written = findings.WriteFiles(file);
  return written.ok() ? StatusOf(result->verdict) : PrintError(written);
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("the history does not fit in memory");
}

}  // namespace

ExitStatus CheckCommand::Run() const {
  if (files.size() > 1 && (explain.core || explain.html))
    return PrintError(BadInput("--core and --html take one history"));
  if (absl::Status free = CheckDestinations(explain, files.at(0)); !free.ok())
    return PrintError(free);
  ExitStatus status = ExitStatus::kOk;
  for (const std::string& file : files) {
    const absl::StatusOr<ExitStatus> verdict = CheckFile(*this, file);
    if (verdict.ok()) {
      status = Worse(status, *verdict);
      continue;
    }
    status = PrintError(At(file, verdict.status()));
    if (json) JsonLine().Add("file", file).AddError(verdict.status()).Print();
  }
  return status;
}

}  // namespace plumbline::internal
