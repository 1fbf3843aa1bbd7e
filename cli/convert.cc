#include <iostream>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/read_flags.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/history_text.h"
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
  Wording wording;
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
  AddReadFlags(flags, read, wording);
  flags.Text("--model", "M", model, "For the header");
  flags.Parsed("--initial", "JSON", initial, ParseJson, "For the header");
  flags.Footer("");
}

ExitStatus ConvertCommand::Run() const {
  ReadOptions options = read;
  options.warn = [this](const std::string& text) { PrintWarning(file, text); };
  options.model = model;
  const auto input = HistoryText::Open(file, options.max_bytes);
  if (!input.ok()) return PrintError(At(file, input.status()));
  Wording words = wording;
  words.literal = options.literal;
  words.warn = options.warn;
  absl::StatusOr<History> history = input->Parse(options, &words.spelling);
  if (!history.ok()) return PrintError(At(file, history.status()));
  if (!model.empty()) history->header()["model"] = model;
  if (initial.has_value()) history->header()["initial"] = *initial;
  if (absl::Status clear = TranslateForWriting(*history, words); !clear.ok())
    return PrintError(At(file, input->WithPlace(clear)));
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
