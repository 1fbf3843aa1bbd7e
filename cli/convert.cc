#include <iostream>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/trace.h"

namespace plumbline::internal {
namespace {

// On standard output.
struct ConvertCommand {
  void Declare(Flags flags);
  ExitStatus Run() const;

  std::string file;
  ReadOptions read;
  std::string to;
  std::string model;
  std::optional<Value> initial;
};

void ConvertCommand::Declare(Flags flags) {
  flags.Text("FILE", "", file, "- is standard input").Required();
  std::vector<std::string> targets = FormatNames();
  std::erase(targets, "auto");
  targets.emplace_back("trace");
  flags.Text("--to", "", to, "trace is for Perfetto").OneOf(targets).Required();
  AddReadFlags(flags, read);
  flags.Text("--model", "M", model, "For the header");
  flags.Parsed("--initial", "JSON", initial, ParseJson, "For the header");
  flags.Footer("");
}

ExitStatus ConvertCommand::Run() const {
  ReadOptions options = read;
  options.warn = [this](const std::string& text) { PrintWarning(file, text); };
  absl::StatusOr<History> history = ReadHistory(file, options);
  if (!history.ok()) return PrintError(At(file, history.status()));
  if (!model.empty()) history->header()["model"] = model;
  if (initial.has_value()) history->header()["initial"] = *initial;
  const absl::StatusOr<std::string> text =
      to == "trace" ? WriteTrace(*history)
                    : Convert(*history, to, options.warn);
  if (!text.ok()) return PrintError(At(file, text.status()));
  std::cout << *text;
  return ExitStatus::kOk;
}

}  // namespace

void AddConvertCommand(CommandLine& line) {
  line.Add<ConvertCommand>("convert", "Print a history in another format");
}

}  // namespace plumbline::internal
