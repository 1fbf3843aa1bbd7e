#include "plumbline/cli/check_file.h"
#include "plumbline/cli/commands.h"
#include "plumbline/cli/junit.h"
#include "plumbline/cli/paths.h"
#include "plumbline/cli/read_flags.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/cli/signals.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"

namespace plumbline::internal {
namespace {

struct CheckCommand : FileCheckOptions {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::vector<std::string> files;  // Or folders.
};

void CheckCommand::Declare(Flags flags) {
  flags
      .Text("FILE", "", files,
            "Histories in any known format, or folders of them;\n- is "
            "standard input")
      .Required();
  flags.Custom(
      "--model", "M",
      [this](const std::string& name) {
        options.model = name;
        return absl::OkStatus();
      },
      "One from `plumbline list` (default: the header's,\n"
      "else the one that has the file's operations)");
  flags.Parsed("--initial", "JSON", options.initial, ParseJson,
               "The object's first value (default: the header's)");
  flags
      .Custom(
          "--consistency", "",
          [this](const std::string& name) {
            options.consistency = name == "sequential"
                                      ? Consistency::kSequential
                                      : Consistency::kLinearizable;
            return absl::OkStatus();
          },
          "What to check for (default: linearizable);\n"
          "sequential keeps only each process's own order")
      .OneOf({"linearizable", "sequential"});
  AddReadFlags(flags, read, wording);
  AddCheckFlags(flags, options);
  flags.Text("--core", "FILE", explain.core,
             "Save a violation's core, as a history that fails by itself");
  AddExplainFlags(flags, explain);
  flags.Switch("--order", order, "Print the order that proves a pass");
  AddJunitFlag(flags, junit);
  flags.Switch("--json", json, "Print one JSON line for each file");
  flags.Footer(
      Concat("Examples:\n"
             "  plumbline check run.jsonl\n"
             "  plumbline check --model register --timeout 60 "
             "history.edn\n\n",
             kExitStatusHelp));
}

ExitStatus CheckCommand::Run() const {
  std::vector<std::string> paths;
  std::vector<std::vector<Input>> inputs;  // Of each of `files`.
  for (const std::string& file : files) {
    for (const Input& input : inputs.emplace_back(ExpandFolders({&file, 1})))
      paths.push_back(input.path);
  }
  if (paths.size() > 1 && (explain.core || explain.html))
    return PrintError(BadInput("--core and --html take one history"));
  JunitReport report("check", junit);
  absl::Status free = CheckDestinations(explain, paths);
  free.Update(report.CheckDestination(paths));
  if (!free.ok()) return PrintError(free);

  StopOnInterrupt();
  ExitStatus status = ExitStatus::kOk;
  std::size_t left = paths.size();
  const auto add = [&](const FileOutcome& outcome) {
    status = Worse(status, outcome.status);
    report.Add(outcome.json_line, outcome.status);
  };
  for (std::size_t i = 0; i < files.size(); ++i) {
    bool has_history = false;
    for (const Input& input : inputs[i]) {
      if (StopRequested()) break;
      --left;
      const std::optional<FileOutcome> outcome = CheckFile(*this, input);
      if (outcome.has_value()) add(*outcome);
      has_history |= outcome.has_value();
    }
    if (!has_history && !StopRequested())
      add(FailFile(*this, files[i], BadInput("the folder has no histories")));
  }
  if (StopRequested() && left > 0) {
    const std::string reason =
        Concat(kInterrupted, ", with ", Counted(left, "file"), " not checked");
    PrintWarning("check", reason);
    add({ExitStatus::kUndecided, JsonLine()
                                     .Add("file", "the rest")
                                     .Add("verdict", "undecided")
                                     .Add("reason", reason)
                                     .Text()});
  }
  return report.Finish(status);
}

}  // namespace

void AddCheckCommand(CommandLine& line) {
  line.Add<CheckCommand>("check", "Check history files for linearizability");
}

}  // namespace plumbline::internal
