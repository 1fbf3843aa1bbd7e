#include "plumbline/cli/commands.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/core/text.h"
#include "plumbline/stress/explore/replay.h"

namespace plumbline::internal {
namespace {

std::string Coverage(const ExploreOptions& options,
                     const ExploreReport& report) {
  if (report.complete) return "The search was complete.";
  if (options.strategy != "exhaustive") {
    return Concat("The search was a sample, seed ", options.seed,
                  ", ended by its limit on ", report.bounds.at(0), ".");
  }
  std::string cuts;
  for (const std::string& bound : report.bounds) {
    AppendToList(
        cuts,
        bound == "flips"
            ? Concat("the bound of ", Counted(report.max_flips, "coin flip"),
                     " a thread")
        : bound == "call-steps"
            ? Concat("the bound of ", options.max_call_steps, " steps a call")
        : bound == "preemptions"
            ? Concat("the bound of ",
                     Counted(options.preemptions.value_or(0), "preemption"))
        : bound == "spins" ? "the bound of 4 idle turns of a spin loop"
                           : "the limit on " + bound);
  }
  return Concat("The search was not complete: it was cut by ", cuts, ".");
}

void PrintExploreText(const Target& target, const ExploreOptions& options,
                      const ExploreReport& report, const Findings& findings) {
  const CheckResult& result = report.result;
  PrintLine(Concat(target.name, ": ", VerdictName(result.verdict), " (",
                   options.strategy, ", ", Counted(report.threads, "thread"),
                   " of ", Counted(report.operations_each, "operation"), ", ",
                   Counted(report.schedules, "schedule"), ", ",
                   FormatDuration(report.elapsed), ")"));
  if (result.verdict != Verdict::kLinearizable) {
    findings.Print();
    if (!report.hang.empty()) {
      PrintLine(Concat(
          "  Progress failed. The object's promise: ", target.progress, "."));
    }
    return;
  }
  PrintLine(Concat("  ", Coverage(options, report)));
  PrintLine(
      Concat("  Progress: with up to ", options.crashes,
             " crashed, every survivor finished",
             report.waited ? ", some after waiting." : " without waiting."));
  PrintLine(Concat("  The longest call took ",
                   Counted(report.longest_call_steps, "step"),
                   ". The object's promise: ", target.progress, "."));
}

void AddExploreJson(const ExploreOptions& options, const ExploreReport& report,
                    JsonLine& line) {
  line.Add("operations", report.operations)
      .Add("strategy", options.strategy)
      .Add("threads", report.threads)
      .Add("crashes", options.crashes)
      .Add("seed", options.seed)
      .Add("schedules", report.schedules)
      .Add("steps", report.steps)
      .Add("complete", report.complete)
      .Add("bounds", Value::Array(report.bounds.begin(), report.bounds.end()))
      .Add("max_flips", report.max_flips)
      .Add("hang", report.hang.empty() ? Value() : report.hang)
      .Add("waited", report.waited)
      .Add("longest_call", report.longest_call_steps)
      .AddSeconds(report.elapsed);
}

// Only a replay notes the accesses.
absl::Status WritePage(const Target& target, const History& history,
                       const Findings& findings) {
  const absl::StatusOr<Schedule> schedule =
      Schedule::FromValue(history.header().at("schedule"));
  if (!schedule.ok()) return schedule.status();
  const absl::StatusOr<Replayed> replayed = Replay(target, *schedule, nullptr);
  return replayed.ok() ? findings.WriteFiles(target.name, replayed->accesses)
                       : replayed.status();
}

ExploreOptions FitTo(const CatalogEntry& entry, ExploreOptions options) {
  if (options.threads.has_value()) {
    options.threads = ThreadsWithin(entry, *options.threads);
  } else if (entry.max_threads < 3) {
    options.threads = entry.max_threads;
  }
  if (options.strategy == "exhaustive" && !options.operations.has_value()) {
    options.operations = entry.exhaustive_operations;
  }
  if (options.operations > entry.target.max_operations) {
    PrintWarning(
        entry.target.name,
        Concat("a thread makes at most ",
               Counted(entry.target.max_operations, "operation"), " on it"));
  }
  return options;
}

}  // namespace

ExitStatus ExploreCommand::Run() const {
  const absl::StatusOr<CatalogEntry> entry = FindObject(object, k);
  if (!entry.ok()) return PrintError(entry.status());
  if (const absl::Status created = out ? CreateFolder(*out) : absl::OkStatus();
      !created.ok()) {
    return PrintError(created);
  }
  if (absl::Status free = CheckDestinations(explain); !free.ok())
    return PrintError(free);
  const ExploreOptions fitted = FitTo(*entry, options);
  const absl::StatusOr<ExploreReport> report = Explore(entry->target, fitted);
  JsonLine line;
  line.Add("object", object);
  if (!report.ok()) {
    if (json) line.AddError(report.status()).Print();
    return PrintError(At(object, report.status()));
  }

  const Verdict verdict = report->result.verdict;
  absl::StatusOr<std::string> saved = "";
  if (verdict != Verdict::kLinearizable) {
    saved = SaveInFolder(report->history, out.value_or(kDefaultOut),
                         Concat("schedule", report->schedules));
  }
  const Findings findings(report->history, fitted.check, report->result,
                          explain);
  const std::string path = saved.value_or("");
  if (json) {
    findings.AddTo(line);
    AddExploreJson(fitted, *report, line);
    if (!path.empty()) line.Add("history", path);
    line.Print();
  } else {
    PrintExploreText(entry->target, fitted, *report, findings);
    if (!path.empty()) {
      PrintLine(Concat("  saved as ", path));
      PrintLine("  `plumbline replay` on that file shows the interleaving.");
    }
  }
  absl::Status written = saved.status();
  if (explain.html)
    written.Update(WritePage(entry->target, report->history, findings));
  return written.ok() ? StatusOf(verdict) : PrintError(written);
}

}  // namespace plumbline::internal
