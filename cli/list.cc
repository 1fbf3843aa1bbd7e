#include "absl/strings/str_format.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/cli/commands.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/catalog/catalog.h"

namespace plumbline::internal {
namespace {

struct ListCommand {
  void Declare(Flags flags);
  ExitStatus Run() const;

  bool json = false;
};

void ListCommand::Declare(Flags flags) {
  flags.Switch("--json", json, "Print one JSON line for each object");
  flags.Footer("");
}

ExitStatus ListCommand::Run() const {
  constexpr const char* kRow = "%-26s %-9s %-8s %s";
  if (!json) {
    PrintLine(
        absl::StrFormat(kRow, "object", "model", "threads", "what it is"));
  }
  for (const CatalogEntry& entry : Catalog()) {
    const Target& target = entry.target;
    if (json) {
      JsonLine()
          .Add("object", target.name)
          .Add("model", target.model.name())
          .Add("broken", entry.broken())
          .Add("max_threads", entry.max_threads)
          .Add("summary", entry.summary)
          .Print();
    } else {
      PrintLine(absl::StrFormat(kRow, target.name, target.model.name(),
                                Concat("1-", entry.max_threads),
                                ForAbseil(entry.summary)));
    }
  }
  if (json) return ExitStatus::kOk;
  PrintLine("");
  PrintLine(absl::StrFormat("%-26s %s", "model", "operations"));
  for (const Model& model : BuiltInModels()) {
    PrintLine(absl::StrFormat("%-26s %s", ForAbseil(model.name),
                              ListOperations(model)));
  }
  return ExitStatus::kOk;
}

}  // namespace

void AddListCommand(CommandLine& line) {
  line.Add<ListCommand>("list", "List the built-in objects and models");
}

}  // namespace plumbline::internal
