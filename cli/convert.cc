#include <iostream>

#include "plumbline/cli/commands.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/formats/trace.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {

ExitStatus ConvertCommand::Run() const {
  absl::StatusOr<History> history = ReadHistory(
      file, {.format = format, .warn = [this](const std::string& text) {
               PrintWarning(file, text);
             }});
  if (!history.ok()) return PrintError(At(file, history.status()));
  if (!model.empty()) history->header()["model"] = model;
  if (initial.has_value()) history->header()["initial"] = *initial;
  const absl::StatusOr<std::string> text =
      to == "trace" ? WriteTrace(*history) : SerializeHistory(*history);
  if (!text.ok()) return PrintError(At(file, text.status()));
  std::cout << *text;
  return ExitStatus::kOk;
}

}  // namespace plumbline::internal
