#include <algorithm>
#include <atomic>

#include "absl/strings/str_format.h"
#include "plumbline/cli/campaign.h"
#include "plumbline/cli/commands.h"
#include "plumbline/cli/junit.h"
#include "plumbline/cli/progress_line.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/cli/signals.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/history_folder.h"
#include "plumbline/stress/catalog/catalog.h"
#include "plumbline/stress/stress.h"

namespace plumbline::internal {
namespace {

struct StressCommand : RunFlags {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::vector<std::string> objects;  // All, as a self-check, if empty.
  StressOptions options;
  std::string clock = "auto";
  bool keep = false;
  bool json = false;
};

void StressCommand::Declare(Flags flags) {
  flags.Text("OBJECT", "", objects,
             "From `plumbline list`. With none, a self-check:\n"
             "exit 0 if each correct object passes and each\n"
             "broken one is caught");
  flags.Parsed("--threads", "N", options.threads,
               Whole(1, StressOptions::kMaxThreads),
               Concat("Threads (default: ", options.threads, ")"));
  flags.Parsed("--ops", "N", options.operations, Whole(1),
               "Operations of each thread, over all rounds (default:\n"
               "about a second's worth; no limit with --duration)");
  flags.Parsed("--duration", "S", options.duration, ParseSeconds,
               "Start no new round after S seconds on an object");
  flags.Parsed("--round-ops", "N", options.round_operations, Whole(1),
               "Operations of each thread on one fresh object\n"
               "(default: a mix of short and long rounds)");
  AddRunFlags(flags, options.seed, options.shard);
  flags.Switch("--pin", options.pin,
               "Keep each thread on one of the allowed cores");
  flags.Parsed("--hang-timeout", "S", options.hang_timeout, ParseSeconds,
               Concat("A hang is S seconds with no call or return (default: ",
                      options.hang_timeout.count(), ")"));
  flags.Switch("--isolate", options.isolate,
               "Run each object in a process of its own");
  flags.Switch("--keep", keep, "Save the passing histories too");
  flags.Text("--clock", "auto|tsc|steady", clock,
             "auto takes tsc where it can be trusted, else steady");
  AddCheckFlags(flags, options.check);
  flags.Switch("--cross-check", options.cross_check,
               "Run both engines on every history; fail if they differ");
  flags.Switch("--json", json, "Print one JSON line for each object");
  flags.Footer(
      Concat("Examples:\n"
             "  plumbline stress\n"
             "  plumbline stress hoepman sift --threads 7 --duration "
             "10\n\n",
             kExitStatusHelp));
}

// What came of stressing one object.
struct Trial {
  int threads = 0;
  absl::StatusOr<StressReport> report;
  std::string saved;  // The failing history's path.
  absl::Status save_error;
};

class StressSession {
 public:
  StressSession(const StressCommand& command, Clock clock)
      : command_(command),
        clock_(clock),
        self_check_(command.objects.empty()) {}

  ExitStatus Run(const std::vector<CatalogEntry>& entries, JunitReport& junit) {
    for (const CatalogEntry& entry : entries)
      names_.push_back(entry.target.name);
    if (!command_.json) {
      PrintRow("object", "threads", "operations", "overlapped", "engine",
               "verdict", "time");
    }
    ExitStatus status = ExitStatus::kOk;
    bool page_written = false;
    for (const CatalogEntry& entry : entries) {
      const Trial outcome = StressOne(entry);
      std::optional<Findings> findings;
      if (outcome.report.ok()) {
        findings.emplace(outcome.report->history, command_.options.check,
                         outcome.report->result, command_.explain);
      }
      const JsonLine line = ToJson(entry, outcome, findings);
      if (command_.json) {
        line.Print();
      } else {
        PrintText(entry, outcome, findings);
      }
      // The page shows the first failure, or else the very last round.
      if (findings && !page_written &&
          (outcome.report->result.verdict != Verdict::kLinearizable ||
           &entry == &entries.back())) {
        page_written = true;
        if (absl::Status written = findings->WriteFiles(entry.target.name);
            !written.ok())
          status = PrintError(written);
      }
      const ExitStatus judged = Judge(entry, outcome);
      junit.Add(line.Text(), judged);
      status = Worse(status, judged);
    }
    if (!command_.json) PrintSummary(status);
    return status;
  }

 private:
  bool ShouldFail(const CatalogEntry& entry) const {
    return self_check_ && entry.broken();
  }

  int ThreadsFor(const CatalogEntry& entry) const {
    const int asked = command_.options.threads;
    if (!self_check_) return ThreadsWithin(entry, asked);
    return std::clamp(asked, entry.threads_to_fail, entry.max_threads);
  }

  Trial StressOne(const CatalogEntry& entry) const {
    Trial outcome;
    outcome.threads = ThreadsFor(entry);
    StressOptions options = command_.options;
    options.threads = outcome.threads;
    options.clock = clock_;
    options.out = command_.out.value_or(kDefaultOut);
    if (!options.operations && !options.duration) {
      options.operations = entry.stress_operations;
    }
    std::atomic<std::uint64_t> rounds = 0;
    std::atomic<std::uint64_t> operations = 0;
    const ProgressLine progress([&] {
      return Concat(entry.target.name, ": ", Counted(operations, "operation"),
                    " in ", Counted(rounds, "round"));
    });
    options.on_history = [&](const History& history,
                             const CheckResult& result) {
      ++rounds;
      operations += history.size();
      if (result.verdict == Verdict::kUndecided && StopRequested())
        return absl::OkStatus();
      const bool passed = result.verdict == Verdict::kLinearizable;
      // The self-check's own catches are not worth a file that nobody asked
      // for.
      const bool routine = passed || (ShouldFail(entry) && !command_.out &&
                                      result.verdict == Verdict::kViolation);
      if (routine && !command_.keep) return absl::OkStatus();
      const absl::StatusOr<std::string> path =
          SaveInFolder(history, options.out,
                       Concat("round", history.header().at("round").ToJson()));
      if (passed) return path.status();
      // A failure is reported even if it cannot be saved.
      outcome.save_error = path.status();
      outcome.saved = path.value_or("");
      return absl::OkStatus();
    };
    outcome.report = Stress(entry.target, options);
    return outcome;
  }

  ExitStatus Judge(const CatalogEntry& entry, const Trial& outcome) const {
    const std::string& name = entry.target.name;
    if (!outcome.report.ok())
      return PrintError(At(name, outcome.report.status()));
    if (!outcome.save_error.ok())
      return PrintError(At(name, outcome.save_error));
    const Verdict verdict = outcome.report->result.verdict;
    if (verdict == Verdict::kLinearizable && outcome.report->overlapping == 0) {
      PrintWarning(name,
                   "no operations overlapped, so the run says nothing about "
                   "concurrency");
    }
    if (!ShouldFail(entry) || verdict == Verdict::kUndecided) {
      return StatusOf(verdict);
    }
    // It is enough if one shard catches it, which `merge` sees to.
    if (verdict == Verdict::kViolation || command_.options.shard.count > 1)
      return ExitStatus::kOk;
    PrintWarning(name, Concat(kNotCaught, "; give it more --ops"));
    return ExitStatus::kViolation;
  }

  void PrintRow(const std::string& object, const std::string& threads,
                const std::string& operations, const std::string& overlapped,
                const std::string& engine, const std::string& verdict,
                const std::string& time) const {
    const int engine_width = command_.options.cross_check ? 14 : 9;
    PrintLine(absl::StrFormat("%-26s %7s %10s %10s  %-*s %-12s %7s", object,
                              threads, operations, overlapped, engine_width,
                              engine, verdict, time));
  }

  void PrintText(const CatalogEntry& entry, const Trial& outcome,
                 const std::optional<Findings>& findings) const {
    const std::string threads = Concat(outcome.threads);
    if (outcome.report.ok()) {
      const StressReport& report = *outcome.report;
      const CheckResult& result = report.result;
      PrintRow(entry.target.name, threads, WithCommas(report.operations),
               WithCommas(report.overlapping), result.engine,
               Concat(VerdictName(result.verdict)),
               FormatDuration(report.elapsed));
      if (ShouldFail(entry) && !result.reason.empty()) {
        PrintLine(Concat("  ", result.reason));
      } else {
        findings->Print();
      }
    } else {
      PrintRow(entry.target.name, threads, "-", "-", "-", "error", "-");
    }
    if (!outcome.saved.empty()) PrintLine(Concat("  saved as ", outcome.saved));
  }

  JsonLine ToJson(const CatalogEntry& entry, const Trial& outcome,
                  const std::optional<Findings>& findings) const {
    JsonLine line;
    line.Add("object", entry.target.name);
    if (outcome.report.ok()) {
      const StressReport& report = *outcome.report;
      findings->AddTo(line);
      line.Add("operations", report.operations)
          .Add("overlapped", report.overlapping)
          .Add("rounds", report.rounds)
          .AddSeconds(report.elapsed);
    } else {
      line.AddError(outcome.report.status());
    }
    line.Add("threads", outcome.threads)
        .Add("seed", command_.options.seed)
        .Add("clock", clock_.name())
        .Add("broken", entry.broken());
    if (self_check_) line.Add("self_check", true);
    if (!outcome.saved.empty()) line.Add("history", outcome.saved);
    if (const StressOptions& options = command_.options; command_.sharded) {
      AddShard(options.shard, names_,
               {{"command", "stress"},
                {"seed", options.seed},
                {"threads", options.threads},
                {"ops", OrNull(options.operations)},
                {"duration", OrNull(options.duration)},
                {"round_ops", OrNull(options.round_operations)},
                {"k", command_.k}},
               line);
    }
    return line;
  }

  void PrintSummary(ExitStatus status) const {
    PrintLine("");
    PrintLine(Concat("Seed ", command_.options.seed, ", ", clock_.name(),
                     " clock.", Conclusion(status)));
  }

  std::string Conclusion(ExitStatus status) const {
    const Shard& shard = command_.options.shard;
    if (StopRequested()) return " The run was interrupted.";
    if (shard.count > 1)
      return Concat(" Shard ", shard.index, " of ", shard.count, ".");
    if (!self_check_) return "";
    return status == ExitStatus::kOk
               ? " Each correct object passed, each broken one was caught."
               : " The self-check FAILED.";
  }

  const StressCommand& command_;
  const Clock clock_;
  const bool self_check_;
  std::vector<std::string> names_;
};

ExitStatus StressCommand::Run() const {
  std::vector<CatalogEntry> entries;
  for (const std::string& name : objects) {
    const absl::StatusOr<CatalogEntry> entry = FindObject(name, k);
    if (!entry.ok()) return PrintError(entry.status());
    entries.push_back(*entry);
  }
  if (objects.empty()) entries = Catalog(k);
  const absl::StatusOr<Clock> chosen = Clock::Named(clock);
  if (!chosen.ok()) return PrintError(chosen.status());
  JunitReport report("stress", junit);
  absl::Status ready = PrepareDestinations(out, explain);
  ready.Update(report.CheckDestination());
  if (!ready.ok()) return PrintError(ready);
  StopOnInterrupt();
  return report.Finish(StressSession(*this, *chosen).Run(entries, report));
}

}  // namespace

void AddStressCommand(CommandLine& line) {
  line.Add<StressCommand>(
      "stress", "Run objects on real threads and check every history");
}

}  // namespace plumbline::internal
