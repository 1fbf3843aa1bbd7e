// Hands the command line to the subcommand that it names.

#include <csignal>
#include <exception>

#include "plumbline/cli/commands.h"
#include "plumbline/cli/shared_flags.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

ExitStatus Main(int argc, char** argv) {
  CommandLine line(
      "plumbline", PLUMBLINE_VERSION,
      "Plumbline tests concurrent objects for linearizability.",
      Concat("Run `plumbline SUBCOMMAND --help` for its options.\n\n",
             kExitStatusHelp));
  AddListCommand(line);
  AddStressCommand(line);
  AddExploreCommand(line);
  AddCheckCommand(line);
  AddReplayCommand(line);
  AddMeasureCommand(line);
  AddConvertCommand(line);
  AddMergeCommand(line);
  return line.Run(argc, argv);
}

ExitStatus MainWithLastResorts(int argc, char** argv) try {
  // A write beyond `ulimit -f` then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  return FlushOutput(Main(argc, argv));
} catch (const std::exception& exception) {
  return PrintError(absl::UnknownError(exception.what()));
}

}  // namespace
}  // namespace plumbline::internal

int main(int argc, char** argv) {
  return static_cast<int>(plumbline::internal::MainWithLastResorts(argc, argv));
}
