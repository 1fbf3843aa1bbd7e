#include "plumbline/stress/explore/replay.h"

#include <csignal>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/core/base/debugger.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/formats.h"

namespace plumbline::internal {
namespace {

struct ReplayCommand {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::string file;
  std::uint64_t break_at = 0;
  std::chrono::duration<double> timeout{30};
  ExplainOptions explain;
  bool json = false;
};

void ReplayCommand::Declare(Flags flags) {
  flags.Text("FILE", "", file, "Saved by explore or stress").Required();
  flags.Parsed("--break-at", "STEP", break_at, Whole(1),
               "Under gdb, stop just before this step's access");
  flags.Parsed("--timeout", "S", timeout, ParseSeconds,
               Concat("For a history from stress: how long to search for\n"
                      "a schedule with the same results (default: ",
                      timeout.count(), ")"));
  AddExplainFlags(flags, explain);
  flags.Switch("--json", json, "Print the report as a JSON line");
  flags.Footer(Concat(
      "Example:\n"
      "  gdb -ex run --args plumbline replay failure.jsonl --break-at 7\n\n",
      kExitStatusHelp));
}

// The header's number `key`, or `absent`.
absl::StatusOr<int> HeaderNumber(const History& history, const char* key,
                                 int absent, int highest) {
  const auto found = history.header().find(key);
  const std::int64_t number = found == history.header().end()
                                  ? absent
                                  : found->second.AsInt().value_or(0);
  if (number >= 1 && number <= highest) return static_cast<int>(number);
  return BadInput("the header's ", key, " must be from 1 to ", highest);
}

absl::StatusOr<CatalogEntry> ObjectOf(const History& history) {
  const auto name = history.header().find("object");
  if (name == history.header().end() || !name->second.AsString()) {
    return BadInput(
        "the header names no object to run; replay takes what stress or "
        "explore saved");
  }
  const absl::StatusOr<int> k = HeaderNumber(history, "k", kDefaultK, kMaxK);
  if (!k.ok()) return k.status();
  return FindObject(*name->second.AsString(), *k);
}

class ReplaySession {
 public:
  ReplaySession(const ReplayCommand& command, History saved, CatalogEntry entry)
      : command_(command), saved_(std::move(saved)), entry_(std::move(entry)) {}

  absl::StatusOr<Verdict> Run() const {
    const auto stored = saved_.header().find("schedule");
    if (stored == saved_.header().end()) return Reconstruct();
    const absl::StatusOr<Schedule> schedule =
        Schedule::FromValue(stored->second);
    if (!schedule.ok()) return schedule.status();
    if (std::cmp_greater(schedule->threads.size(), entry_.max_threads)) {
      return BadInput("the schedule has more threads than the object takes");
    }
    return Show(*schedule, &saved_, "Replayed exactly.");
  }

 private:
  absl::StatusOr<Verdict> Reconstruct() const {
    const absl::StatusOr<CheckResult> checked = Check(saved_);
    if (!checked.ok()) return checked.status();
    std::int64_t last = 0;
    for (const Operation& op : saved_) last = std::max(last, op.process);
    const absl::StatusOr<int> threads = HeaderNumber(
        saved_, "threads",
        static_cast<int>(std::min<std::int64_t>(last, entry_.max_threads) + 1),
        entry_.max_threads);
    if (!threads.ok()) return threads.status();
    const auto search =
        FindSchedule(entry_.target, *threads, saved_, command_.timeout);
    if (!search.ok()) return search.status();
    if (search->found.has_value()) {
      return Show(
          *search->found, nullptr,
          Concat("This history is from real threads. The schedule above gives "
                 "its first ",
                 Counted(search->operations, "call"), " the same results."));
    }
    CheckResult result = *checked;
    result.verdict = Verdict::kUndecided;
    result.culprits.clear();
    result.reason = Concat(
        "found no schedule that gives the same results: ",
        search->complete
            ? "there is none, so the code has changed or the run was not "
              "sequentially consistent"
            : Concat("the search ended at its limits after ",
                     Counted(search->schedules, "schedule")),
        "; the history's own verdict is ", VerdictName(checked->verdict));
    return Print({saved_, result}, "");
  }

  absl::StatusOr<Verdict> Show(const Schedule& schedule,
                               const History* expected,
                               const std::string& note) const {
    const absl::StatusOr<Replayed> replayed =
        Replay(entry_.target, schedule, expected,
               {.break_at = command_.break_at,
                .on_break = [] { std::raise(SIGTRAP); }});
    if (!replayed.ok()) return replayed.status();
    return Print(*replayed, note);
  }

  absl::StatusOr<Verdict> Print(const Replayed& replayed,
                                const std::string& note) const {
    const std::vector<std::string>& lines = replayed.interleaving;
    const CheckOptions check;
    const Findings findings(replayed.history, check, replayed.result,
                            command_.explain);
    if (command_.json) {
      JsonLine line;
      findings.AddTo(
          line.Add("file", command_.file).Add("object", entry_.target.name));
      line.Add("operations", replayed.history.size())
          .Add("interleaving", Value::Array(lines.begin(), lines.end()))
          .Print();
    } else {
      for (const std::string& line : lines) PrintLine(line);
      if (!lines.empty()) PrintLine("");
      PrintLine(Concat(entry_.target.name, ": ",
                       VerdictName(replayed.result.verdict)));
      findings.Print();
      if (!note.empty()) PrintLine(Concat("  ", note));
    }
    if (absl::Status written = findings.WriteFiles(
            entry_.target.name, replayed.steps, FixOf(saved_));
        !written.ok())
      return written;
    return replayed.result.verdict;
  }

  const ReplayCommand& command_;
  const History saved_;
  const CatalogEntry entry_;
};

absl::StatusOr<Verdict> ReplayFile(const ReplayCommand& command) {
  if (command.break_at > 0 && !DebuggerIsAttached()) {
    return BadInput(
        "--break-at needs a debugger: gdb -ex run --args plumbline replay ",
        command.file, " --break-at ", command.break_at);
  }
  if (absl::Status free =
          CheckDestinations(command.explain, {&command.file, 1});
      !free.ok())
    return free;
  absl::StatusOr<History> history =
      ReadHistory(command.file, {.warn = [&](const std::string& text) {
                    PrintWarning(command.file, text);
                  }});
  if (!history.ok()) return history.status();
  absl::StatusOr<CatalogEntry> entry = ObjectOf(*history);
  if (!entry.ok()) return entry.status();
  return ReplaySession(command, *std::move(history), *std::move(entry)).Run();
}

ExitStatus ReplayCommand::Run() const {
  const absl::StatusOr<Verdict> verdict = ReplayFile(*this);
  if (verdict.ok()) return StatusOf(*verdict);
  if (json) JsonLine().Add("file", file).AddError(verdict.status()).Print();
  return PrintError(At(file, verdict.status()));
}

}  // namespace

void AddReplayCommand(CommandLine& line) {
  line.Add<ReplayCommand>(
      "replay", "Run a saved history again and print the interleaving");
}

}  // namespace plumbline::internal
