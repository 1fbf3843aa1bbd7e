#include <iostream>

#include "plumbline/cli/commands.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/convert.h"
#include "plumbline/core/formats/trace.h"

namespace plumbline::internal {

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

}  // namespace plumbline::internal
